import { ref, shallowRef, watch } from 'vue'
import { credentials, describeError, RequestError } from '@/api/request'
import { api } from '@/api/routes'
import type { Login, Role, Schemas } from '@/api/types'
import { t } from '@/language/text'
import { connect, disconnect, live } from '@/live/store'
import { covers, ROLES } from './roles'
import { returned, signOnFailure } from './signOn'

const FIRST_CHECK_RETRY_MS = 1000

/** `undefined` until the host has said whether there is a login. */
export const login = shallowRef<Login | null>()
/** Whether the last login ended without the user asking for it. */
export const loginEnded = ref(false)
/** Whether the host has failed to say if there is a login. */
export const unreachable = ref(false)

// While a request replaces the cookie, an answer about the old one means nothing.
let cookieChange: Promise<unknown> = Promise.resolve()
/** Brought from the pair's other host, and kept until this one has said who is logged in. */
let pass = ''

export function hasRole(least: Role): boolean {
  return !!login.value && ROLES.indexOf(login.value.role) >= ROLES.indexOf(least)
}

/** For a command on something with these paths, of which one must lie within the login's folders. */
export function hasRoleAt(least: Role, ...paths: (string | null | undefined)[]): boolean {
  const { role_within, within } = login.value ?? { role_within: undefined, within: [] }
  const isHighEnough = !!role_within && ROLES.indexOf(role_within) >= ROLES.indexOf(least)
  return isHighEnough && paths.some((path) => covers(within, path ?? ''))
}

/** Why an operator can give no command there, or an empty text. */
export function limitAt(path: string): string {
  const within = login.value?.within ?? []
  return covers(within, path)
    ? ''
    : t('Your rights are limited to {folders}.', { folders: within.join(', ') })
}

export const logIn = (request: Schemas['LoginRequest']) => changeCookie(api.logIn(request))
export const changeCode = (change: Schemas['CodeChange']) => changeCookie(api.changeCode(change))
export const changePassword = (current: string, next: string) =>
  changeCookie(api.changePassword(current, next))

export function logOut(): Promise<void> {
  const ended = api.logOut().catch((error: unknown) => {
    if (!isUnauthorized(error)) throw error
  })
  return changeCookie(ended.then(() => null))
}

export async function reportActivity(): Promise<void> {
  const renewed = await api.reportActivity().catch(() => null)
  if (renewed && renewed.csrf === login.value?.csrf) login.value = renewed
}

function changeCookie(answer: Promise<Login | null>): Promise<void> {
  const change = answer.then((next) => {
    login.value = next
    loginEnded.value = false
  })
  cookieChange = change.catch(() => undefined)
  return change
}

async function fetchLogin(): Promise<Login> {
  try {
    return await api.login()
  } catch (denial) {
    if (!pass || !isUnauthorized(denial)) throw denial
    return api.redeemPass(pass).catch((error: unknown) => {
      // A pass that is refused leads to the login page. One that met a failure is tried again.
      throw error instanceof RequestError && error.status >= 400 && error.status < 500 ? denial : error
    })
  }
}

/** Asks the host about the login, and says whether it holds. */
async function checkLogin(): Promise<boolean> {
  const awaited = cookieChange
  await awaited
  let next: Login | null = null
  try {
    next = await fetchLogin()
  } catch (error) {
    if (!isUnauthorized(error)) return false
  }
  pass = ''
  if (awaited !== cookieChange) return checkLogin()
  if (login.value && !next) loginEnded.value = true
  login.value = next
  return next !== null
}

function isUnauthorized(error: unknown): boolean {
  return error instanceof RequestError && error.status === 401
}

/** Finds out whether there is a login, and keeps the live link in step with it from then on. */
export async function followLogin(brought = ''): Promise<void> {
  pass = brought
  credentials.onDenied = () => void checkLogin()
  watch(
    () => login.value?.csrf,
    (csrf) => {
      credentials.csrf = csrf ?? ''
      if (csrf === undefined) disconnect()
      else connect(checkLogin)
    },
    { flush: 'sync' },
  )
  // Each heartbeat tells the role, which an admin may change and a console loses.
  watch(
    () => live.status,
    () => {
      if (!login.value || !live.status) return
      const runOut = !!login.value.ends && Date.parse(live.status.time) > Date.parse(login.value.ends)
      if (runOut || live.role !== login.value.role) void checkLogin()
    },
  )

  if (returned) {
    await changeCookie(api.endSignOn(returned)).catch((error: unknown) => {
      signOnFailure.value = describeError(error)
    })
  }
  await checkLogin()
  while (login.value === undefined) {
    unreachable.value = true
    await new Promise((resume) => setTimeout(resume, FIRST_CHECK_RETRY_MS))
    await checkLogin()
  }
}
