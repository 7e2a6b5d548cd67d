import { marked, t } from '@/language/text'
import { formatDuration, formatTime } from '@/time/format'
import type { Span } from '../series'

const SECOND = 1000
const MINUTE = 60 * SECOND
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR
const UNITS = { y: 365 * DAY, d: DAY, h: HOUR, m: MINUTE, s: SECOND }
const SHORTEST_MS = SECOND
export const LONGEST_MS = 20 * UNITS.y

/** The last so many milliseconds, followed live, or a fixed stretch. */
export type Range = { last: number } | { from: number; to: number }

export const DEFAULT_RANGE = { last: HOUR }
export const PRESETS = [MINUTE, 10 * MINUTE, HOUR, 8 * HOUR, DAY, 7 * DAY, 30 * DAY, 90 * DAY, UNITS.y]

export const COMPARISONS = {
  period: marked('Compare with the period before'),
  day: marked('Compare with a day earlier'),
  week: marked('Compare with a week earlier'),
  year: marked('Compare with a year earlier'),
}
export type Comparison = keyof typeof COMPARISONS

export const spanOf = (range: Range, now: number): Span =>
  'last' in range ? [Math.max(0, now - range.last), now] : [range.from, range.to]

export const lastOf = (ms: number): Range => ({ last: Math.round(ms / SECOND) * SECOND })

/** Such as `90s` or `8h`. */
export function writeLength(ms: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, size]) => ms % size === 0) ?? ['s', SECOND]
  return `${Math.round(ms / size)}${unit}`
}

export function readLength(text: string): number | undefined {
  const [, count, unit] = /^(\d+)([ydhms])$/.exec(text) ?? []
  const ms = Number(count) * UNITS[unit as keyof typeof UNITS]
  return ms >= SHORTEST_MS && ms <= LONGEST_MS ? ms : undefined
}

export const describeLength = (ms: number) =>
  ms % UNITS.y === 0 ? t('{years} y', { years: ms / UNITS.y }) : formatDuration(ms)

export function describeSpan([from, to]: Span): string {
  const [start, end] = [formatTime(from), formatTime(to)]
  return t('{from} to {to}', {
    from: start,
    to: start.slice(0, 10) === end.slice(0, 10) ? end.slice(11) : end,
  })
}

/** Why these cannot be a range, if they cannot. */
export function objectionTo(from: number, to: number): string {
  if (Number.isNaN(from) || Number.isNaN(to)) return t('A range needs a start and an end.')
  if (to - from < SHORTEST_MS) return t('The end must be at least a second after the start.')
  if (from < 0 || new Date(to).getUTCFullYear() > 9998) return t('Times must lie between 1970 and 9998.')
  return to - from > LONGEST_MS
    ? t('A range is at most {count} years long.', { count: LONGEST_MS / UNITS.y })
    : ''
}

/** Stretches by `factor` around the time at `anchor`, which is 0 at the left edge and 1 at the right. */
export function zoom(range: Range, now: number, factor: number, anchor: number): Range {
  const [from, to] = spanOf(range, now)
  const length = Math.min(Math.max((to - from) * factor, SHORTEST_MS), LONGEST_MS)
  return place(range, now, from + (to - from - length) * anchor, length)
}

/** What lies between two places, which are 0 at the left edge and 1 at the right. */
export function partOf([from, to]: Span, left: number, right: number): Range {
  const start = Math.round(from + left * (to - from))
  return { from: start, to: start + Math.max(Math.round((right - left) * (to - from)), SHORTEST_MS) }
}

/** Moves later by a share of the range's length. */
export function pan(range: Range, now: number, share: number): Range {
  const [from, to] = spanOf(range, now)
  return place(range, now, from + (to - from) * share, to - from)
}

/** A range that is moved up to the present follows it. One that was set into the future may stay there. */
function place(old: Range, now: number, from: number, length: number): Range {
  const isAhead = spanOf(old, now)[1] > now
  if (!isAhead && from + length >= now - 1) return lastOf(length)
  const start = Math.round(Math.min(Math.max(from, 0), now))
  return { from: start, to: start + Math.round(length) }
}

/** How far back the period to compare with lies. By the calendar, the two ends show the same time of day. */
export function lagOf(comparison: Comparison, [from, to]: Span): number {
  if (comparison === 'period') return to - from
  const end = new Date(to)
  const earlier = new Date(end)
  if (comparison === 'year') {
    earlier.setFullYear(end.getFullYear() - 1)
    // The 29th of February has run over into March.
    if (earlier.getMonth() !== end.getMonth()) earlier.setDate(0)
  } else {
    earlier.setDate(end.getDate() - (comparison === 'week' ? 7 : 1))
  }
  return end.getTime() - earlier.getTime()
}

/** Whole days, weeks from Monday, months and years of the browser's zone. */
export function calendarSpans(now: number): Record<string, Span> {
  const today = new Date(now)
  const [year, month, day] = [today.getFullYear(), today.getMonth(), today.getDate()]
  const monday = day - ((today.getDay() + 6) % 7)
  const starts: [string, string, (steps: number) => Date][] = [
    [marked('Today'), marked('Yesterday'), (days) => new Date(year, month, day + days)],
    [marked('This week'), marked('Last week'), (weeks) => new Date(year, month, monday + 7 * weeks)],
    [marked('This month'), marked('Last month'), (months) => new Date(year, month + months, 1)],
    [marked('This year'), marked('Last year'), (years) => new Date(year + years, 0, 1)],
  ]
  return Object.fromEntries(
    starts.flatMap(([present, past, start]): [string, Span][] => [
      [present, [+start(0), +start(1)]],
      [past, [+start(-1), +start(0)]],
    ]),
  )
}
