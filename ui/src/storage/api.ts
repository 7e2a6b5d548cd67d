import { request } from '@/api/request'
import type { Schemas } from '@/api/types'

export type Forward = Schemas['Forward']
export type RetentionGroup = Schemas['RetentionGroup']

export const fetchUsage = () => request<Schemas['HistoryUsage']>('GET', '/history/usage')
export const fetchForwards = () => request<Schemas['ForwardList']>('GET', '/forwards')
