import { readArrival } from './moving'

/** What the page has brought from the pair's other host, if it came from there. */
export const arrival = readArrival(location.hash)

// On import, so that the pass is gone before the router reads the address.
if (arrival) {
  history.replaceState(null, '', location.origin + location.pathname + location.search + arrival.hash)
}
