import { computed } from 'vue'
import { request } from '@/api/request'
import type { Schemas } from '@/api/types'
import { live } from '@/live/store'

export type Group = Schemas['GroupView']
export type Satellite = Schemas['SatelliteView']
export type RunSummary = Schemas['RunSummary']
export type LogLine = Schemas['SatelliteLogLine']
export type Scan = Schemas['Scan']

export const RUNS_PATH = '/runs'

export const groupNames = computed(() => live.status?.groups ?? [])
export const hasGroups = computed(() => groupNames.value.length > 0)

const at = (...parts: string[]) => `/groups/${parts.map(encodeURIComponent).join('/')}`

export const fetchGroup = (group: string) => request<Group>('GET', at(group))
export const fetchSatellite = (group: string, name: string) =>
  request<Schemas['SatelliteDetail']>('GET', at(group, 'satellites', name))
export const fetchRuns = (group: string, after?: string) =>
  request<Schemas['RunPage']>('GET', at(group, 'runs'), { query: { after, limit: 10 } })
export const fetchRun = (group: string, id: string) => request<Schemas['Run']>('GET', at(group, 'runs', id))
export const fetchLogs = (group: string, query: { level: string; topic: string; after: number }) =>
  request<Schemas['SatelliteLogs']>('GET', at(group, 'logs'), { query })
