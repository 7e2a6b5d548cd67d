import { computed, ref, shallowRef, watch } from 'vue'
import { describeError, RequestError } from '@/api/request'
import type { Status } from '@/api/types'
import { live } from '@/live/store'
import { login } from '@/login/state'
import { type Pair, pairApi } from './api'

const REFRESH_MS = 5000

/** As the page's own host last told it. A heartbeat cannot, since a standby passes on the active host's. */
export const pair = shallowRef<Pair>()
/** Why `pair` is stale, or an empty text. */
export const pairError = ref('')

const isOfAPair = ({ role }: Status) => role !== 'single' && role !== 'gateway'

export const isPaired = computed(() => (live.status ? isOfAPair(live.status) : !!pair.value))
export const ownHost = computed(() => pair.value?.hosts.find((host) => host.here))
export const isWaiting = computed(() => !pairError.value && ownHost.value?.state === 'waiting')

let latest = 0
let isBusy = false

async function fetchPair(): Promise<Pair | undefined> {
  // A host that sends no heartbeat may still be one of a pair.
  const mustAsk = !live.status && !pair.value && live.link === 'lost'
  const paired = mustAsk ? isOfAPair(await pairApi.status()) : isPaired.value
  return paired ? pairApi.pair() : undefined
}

export async function reloadPair(): Promise<void> {
  const turn = ++latest
  isBusy = true
  try {
    const answer = login.value ? await fetchPair() : undefined
    if (turn !== latest) return
    pair.value = answer
    pairError.value = ''
  } catch (error) {
    if (turn !== latest) return
    if (error instanceof RequestError && error.status === 404) pair.value = undefined
    pairError.value = describeError(error)
  } finally {
    if (turn === latest) isBusy = false
  }
}

/** Goes on while the live link is down, which is when the pair matters most. */
export function pollPair(): void {
  if (!isBusy) void reloadPair()
}

export function followPair(): void {
  setInterval(pollPair, REFRESH_MS)
  watch([() => !login.value, () => live.link, () => live.status?.host, () => live.status?.role], reloadPair)
}
