import { marked } from '@/language/text'
import type { PairHost } from './api'

export const HOST_STATES = {
  active: { word: marked('active##host'), mark: 'done' },
  standby: { word: marked('standby'), mark: 'view' },
  waiting: { word: marked('waiting'), mark: 'warning' },
  unreachable: { word: marked('unreachable'), mark: 'bad' },
} as const satisfies Record<PairHost['state'], unknown>
