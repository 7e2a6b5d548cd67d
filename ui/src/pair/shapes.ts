// Stands in for the generated types until docs/openapi.json has them.
export interface PairHost {
  name: string
  role: 'primary' | 'backup'
  state: 'active' | 'standby' | 'waiting' | 'unreachable'
  here: boolean
  url: string
  version: string
  trouble: string | null
}

export interface PairCopy {
  state: 'current' | 'behind' | 'filling' | 'none'
  lag_ms: number | null
  done_bytes: number
  total_bytes: number
}

export interface Pair {
  node: string
  arbiter: 'witness' | 'registers' | 'none'
  arbiter_name: string
  arbiter_trouble: string | null
  takeover_ms: number
  epoch: number
  lease: 'held' | 'alone' | 'none'
  hosts: PairHost[]
  copy: PairCopy
  switchover_obstacle: string | null
  promotion_warning: string | null
}

export interface LoginPass {
  pass: string
}
