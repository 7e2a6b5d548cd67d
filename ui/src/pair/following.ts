import { computed, shallowRef, watch } from 'vue'
import { live } from '@/live/store'
import { login } from '@/login/state'
import { isActiveAt, pairApi } from './api'
import { addressAt, type Destination, hostToAsk } from './moving'
import { isWaiting, pair } from './state'
import { hasUnsavedWork } from './unsaved'

const ASK_EVERY_MS = 500
/** A move that hangs, or that the user has stopped, is tried again after this. */
const MOVE_TIMEOUT_MS = 10_000

/** The active host, while unsaved work keeps the page from going there. */
export const heldFrom = shallowRef<Destination>()

/** Fetched ahead, since a lost host gives none. It is good for the login with this `csrf`. */
let kept: { pass: string; csrf: string } | undefined
let movedAt = -Infinity

const candidate = computed(() =>
  hostToAsk({
    hosts: pair.value?.hosts ?? [],
    origin: location.origin,
    link: live.link,
    isWaiting: isWaiting.value,
  }),
)

async function keepPass(): Promise<void> {
  const csrf = login.value?.csrf
  if (kept?.csrf !== csrf) kept = undefined
  if (kept || !csrf || !pair.value) return
  // The next news of the pair brings another try.
  const answer = await pairApi.pass().catch(() => undefined)
  if (answer && csrf === login.value?.csrf) kept = { pass: answer.pass, csrf }
}

export function moveTo({ origin }: Destination): void {
  movedAt = performance.now()
  location.replace(addressAt(origin, location, kept?.pass ?? ''))
}

async function ask(): Promise<void> {
  const host = candidate.value
  const isActive = !!host && (await isActiveAt(host.origin))
  // This host may have come back meanwhile.
  const destination = isActive ? candidate.value : undefined
  heldFrom.value = hasUnsavedWork() ? destination : undefined
  if (destination && !heldFrom.value && performance.now() - movedAt > MOVE_TIMEOUT_MS) moveTo(destination)
}

/** Takes the page to the pair's other host when that is active and this one is lost or waiting. */
export function followActiveHost(): void {
  watch([pair, () => login.value?.csrf], keepPass)
  setInterval(() => void ask(), ASK_EVERY_MS)
}
