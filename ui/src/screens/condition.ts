import { CURRENT, PRIORITIES, WANTING } from '@/alarms/states'
import { live, type Reading } from '@/live/store'
import type { TagAlarm } from './format'
import type { Stage } from './stage/stage'

export type Quality = Reading['quality']
type Standing = Pick<TagAlarm, 'priority' | 'state'>

const GRAVITY: Record<Quality, number> = { good: 0, waiting: 1, uncertain: 2, stale: 3, bad: 4 }

export const worse = (one: Quality, other: Quality) => (GRAVITY[other] > GRAVITY[one] ? other : one)

export function worstQuality(tags: readonly string[], stage: Pick<Stage, 'sample'>): Quality {
  let worst: Quality = 'good'
  for (const tag of tags) worst = worse(worst, stage.sample(tag).quality)
  return worst
}

/** Whatever stands comes before what is set aside; then the priority decides, then who waits to be seen. */
export function byUrgency(one: Standing, other: Standing): number {
  const rank = ({ priority, state }: Standing) =>
    (CURRENT.includes(state) ? 0 : 100) +
    (state === 'returned-unacknowledged' ? 50 : 0) +
    PRIORITIES.indexOf(priority) * 2 +
    (WANTING.includes(state) ? 0 : 1)
  return rank(one) - rank(other)
}

/** What an element must tell beside its values. */
export interface Condition {
  quality: Quality
  forced: boolean
  /** The most urgent. */
  alarm: TagAlarm | undefined
  /** Whether any of its alarms waits for an acknowledgement. */
  wanting: boolean
}

export function conditionOf(tags: readonly string[], stage: Pick<Stage, 'sample' | 'alarms'>): Condition {
  const condition: Condition = { quality: 'good', forced: false, alarm: undefined, wanting: false }
  for (const tag of tags) {
    const { quality, forced } = stage.sample(tag)
    condition.quality = worse(condition.quality, quality)
    condition.forced ||= forced
    for (const alarm of stage.alarms(tag)) {
      if (!condition.alarm || byUrgency(alarm, condition.alarm) < 0) condition.alarm = alarm
      condition.wanting ||= WANTING.includes(alarm.state)
    }
  }
  return condition
}

export const isDoubtful = (quality: Quality) => quality !== 'good' && quality !== 'waiting'

export const areAlarmsStale = ({ mode }: Pick<Stage, 'mode'>) => mode === 'live' && live.link !== 'up'
