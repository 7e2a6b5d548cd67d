import { request } from '@/api/request'
import { api } from '@/api/routes'
import type { CommandRequest, Schemas, Status } from '@/api/types'

export type Pair = Schemas['PairStatus']
export type PairCopy = Schemas['PairCopy']
export type PairHost = Schemas['PairHost']

export const PAIR_PATH = '/pair'

const LOOK_TIMEOUT_MS = 3000
const PROBE_TIMEOUT_MS = 1000
const SWITCHOVER_TIMEOUT_MS = 60_000

const briefly = () => ({ signal: AbortSignal.timeout(LOOK_TIMEOUT_MS) })

export const pairApi = {
  status: () => request<Status>('GET', '/status', briefly()),
  pair: () => request<Pair>('GET', '/pair', briefly()),
  pass: () => request<Schemas['LoginPass']>('POST', '/login/pass', briefly()),
  promote: (comment?: string) => request<Pair>('POST', '/pair/promote', { body: { comment } }),
  /** Unlike other commands it is awaited while the live link is down, since it closes that link itself. */
  switchOver: (body: CommandRequest) => api.command(body, AbortSignal.timeout(SWITCHOVER_TIMEOUT_MS)),
}

export const isActiveAt = (origin: string): Promise<boolean> =>
  fetch(`${origin}/healthz/active`, {
    cache: 'no-store',
    credentials: 'omit',
    signal: AbortSignal.timeout(PROBE_TIMEOUT_MS),
  }).then(
    ({ status }) => status === 200,
    () => false,
  )
