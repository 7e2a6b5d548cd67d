import type { RouteLocationRaw } from 'vue-router'
import type { Alarm, AlarmState, AlarmSummary, Priority } from '@/api/types'
import { marked } from '@/language/text'

/** The most urgent first. */
export const PRIORITIES: readonly Priority[] = ['critical', 'high', 'medium', 'low']

/** Those that wait for an acknowledgement. */
export const WANTING: readonly AlarmState[] = ['unacknowledged', 'returned-unacknowledged']
export const CURRENT: readonly AlarmState[] = [...WANTING, 'acknowledged']
export const ALL_STATES: readonly AlarmState[] = [
  ...CURRENT,
  'shelved',
  'suppressed',
  'out-of-service',
  'normal',
]

export const PRIORITY_WORDS: Record<Priority, string> = {
  critical: marked('critical'),
  high: marked('high'),
  medium: marked('medium'),
  low: marked('low'),
}

export const STATE_WORDS: Record<AlarmState, string> = {
  normal: marked('Normal'),
  unacknowledged: marked('Unacknowledged'),
  acknowledged: marked('Acknowledged'),
  'returned-unacknowledged': marked('Returned, unack.'),
  shelved: marked('Shelved'),
  suppressed: marked('Suppressed'),
  'out-of-service': marked('Out of service'),
}

export function countOf(
  summary: AlarmSummary | null,
  states: readonly AlarmState[],
  priority?: Priority,
): number {
  return (summary?.counts ?? [])
    .filter((pair) => states.includes(pair.state) && (!priority || pair.priority === priority))
    .reduce((sum, pair) => sum + pair.count, 0)
}

export const titleOf = (alarm: Alarm) => alarm.description || alarm.condition

/** `at` is the moment that its trend is drawn around. */
export const alarmLink = (path: string, at?: string): RouteLocationRaw => ({
  path: '/alarms',
  query: { alarm: path, at },
})

/** Changes with all that decides what a click on the row does. */
export const rowKey = (
  { path, occurrence, state }: Pick<Alarm, 'path' | 'occurrence' | 'state'>,
  place: number,
) => `${place} ${occurrence} ${state} ${path}`
