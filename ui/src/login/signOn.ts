import { ref } from 'vue'
import { api } from '@/api/routes'
import type { Schemas } from '@/api/types'

const KEPT = 'plantward-sign-on'

/** Why the last sign-on led to no login. */
export const signOnFailure = ref('')

/** The provider's name, if the host has one. */
export async function fetchOffer(): Promise<string> {
  const response = await fetch('/sign-on/offer').catch(() => null)
  const offer = (await response?.json().catch(() => null)) as Schemas['SignOnOffer'] | null | undefined
  return offer?.label ?? ''
}

export async function leaveForProvider(): Promise<void> {
  const { url, ticket } = await api.beginSignOn()
  sessionStorage.setItem(KEPT, `${ticket} ${location.pathname}${location.search}${location.hash}`)
  location.assign(url)
}

function takeReturn(): Schemas['SignOnReturn'] | undefined {
  if (typeof location === 'undefined' || location.pathname !== '/sign-on') return undefined
  const answer = new URLSearchParams(location.search)
  const [ticket, place = '/'] = sessionStorage.getItem(KEPT)?.split(' ') ?? []
  sessionStorage.removeItem(KEPT)
  history.replaceState(null, '', location.origin + place)
  // Without a ticket, it is a link from somebody else, whose words are not shown.
  if (!ticket) return undefined
  signOnFailure.value = answer.get('error_description') ?? answer.get('error') ?? ''
  const code = answer.get('code')
  return code ? { ticket, code, state: answer.get('state') ?? '' } : undefined
}

/** What the provider has sent back. Taken on import, before the router reads the address. */
export const returned = takeReturn()
