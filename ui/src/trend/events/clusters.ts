import { PRIORITIES } from '@/alarms/states'
import type { Event } from '@/api/types'
import type { Span } from '../series'

/** Events that are too close together for a mark each. */
export interface Cluster {
  time: number
  events: Event[]
  /** The one whose mark stands for all: the most urgent alarm that was raised, or else a command. */
  lead: Event
}

function weight({ alarm }: Event): number {
  if (!alarm) return 1
  return alarm.event === 'raised' ? 1 + PRIORITIES.length - PRIORITIES.indexOf(alarm.priority) : 0
}

/** Takes events oldest first. Marks end up at least `apartMs` apart, each at its first event. */
export function clustersOf(events: Event[], [from, to]: Span, apartMs: number): Cluster[] {
  const clusters: Cluster[] = []
  for (const event of events) {
    const [time, last] = [Date.parse(event.time), clusters.at(-1)]
    if (time < from || time > to) continue
    if (!last || time - last.time >= apartMs) {
      clusters.push({ time, events: [event], lead: event })
    } else {
      last.events.push(event)
      if (weight(event) > weight(last.lead)) last.lead = event
    }
  }
  return clusters
}
