// Whether, where to and how a page moves to the pair's other host.
import type { PairHost } from './api'

type Host = Pick<PairHost, 'name' | 'here' | 'url'>

export interface Destination {
  name: string
  origin: string
}

export interface Situation {
  hosts: readonly Host[]
  /** The page's own. */
  origin: string
  link: 'connecting' | 'up' | 'lost'
  isWaiting: boolean
}

function originOf(url: string): string | undefined {
  try {
    const { origin } = new URL(url)
    return /^https?:/.test(origin) ? origin : undefined
  } catch {
    return undefined
  }
}

const placeOf = (url: string) => originOf(url)?.replace(/\/\/localhost(?=:|$)/, '//127.0.0.1')

/** The host to ask whether it is active, while this one serves the page badly. */
export function hostToAsk({ hosts, origin, link, isWaiting }: Situation): Destination | undefined {
  if (link !== 'lost' && !isWaiting) return undefined
  const here = hosts.find((host) => host.here)
  const other = hosts.find((host) => !host.here)
  // Any other address is a virtual IP's or a load balancer's, which finds the active host by itself.
  if (!here || !other || placeOf(here.url) !== placeOf(origin)) return undefined
  const target = originOf(other.url)
  return target && placeOf(target) !== placeOf(origin) ? { name: other.name, origin: target } : undefined
}

/** The same place at another host. The pass goes in the fragment, which reaches no server and no log. */
export function addressAt(
  origin: string,
  { pathname, search, hash }: Pick<Location, 'pathname' | 'search' | 'hash'>,
  pass: string,
): string {
  return `${origin}${pathname}${search}#${new URLSearchParams({ pass, hash: hash.slice(1) })}`
}

/** What `addressAt` put into a fragment. The pass is empty if the page had none. */
export function readArrival(fragment: string): { pass: string; hash: string } | undefined {
  const parts = new URLSearchParams(fragment.slice(1))
  const pass = parts.get('pass')
  const hash = parts.get('hash')
  return pass === null ? undefined : { pass, hash: hash ? `#${hash}` : '' }
}
