import { formatNumber } from '@/language/numbers'
import { t } from '@/language/text'

const pad = (number: number) => String(number).padStart(2, '0')

export function formatDate(time: number | string): string {
  const date = new Date(time)
  return `${date.getFullYear()}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`
}

export function formatClock(time: number | string): string {
  const date = new Date(time)
  return `${pad(date.getHours())}:${pad(date.getMinutes())}:${pad(date.getSeconds())}`
}

/** In the browser's time zone, and in one order whatever its language. */
export function formatTime(time: number | string): string {
  return `${formatDate(time)} ${formatClock(time)}`
}

/** Without the seconds. */
export const formatMinute = (time: number | string) => formatTime(time).slice(0, -3)

/** As the API takes it. */
export const formatUtc = (time: number) => new Date(time).toISOString()

/** To the millisecond. The date is left out if it is that of `sameDayAs`. */
export function formatInstant(time: number, sameDayAs?: number): string {
  const isSameDay = sameDayAs !== undefined && formatDate(sameDayAs) === formatDate(time)
  return `${isSameDay ? formatClock(time) : formatTime(time)}.${formatUtc(time).slice(-4, -1)}`
}

export function formatAge(time: number | string, now: number): string {
  const seconds = Math.max(0, Math.floor((now - new Date(time).getTime()) / 1000))
  if (seconds < 60) return `${seconds} s`
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min`
  if (seconds < 48 * 3600) return `${Math.floor(seconds / 3600)} h`
  return `${Math.floor(seconds / 86_400)} d`
}

export function formatMilliseconds(ms: number): string {
  if (ms >= 1000) return `${formatNumber(Number((ms / 1000).toFixed(1)))} s`
  return `${formatNumber(Number(ms.toFixed(ms < 10 ? 1 : 0)))} ms`
}

/** The clock alone for today; an older time gets its date. */
export function formatRecent(time: number | string, now: number): string {
  if (formatDate(time) === formatDate(now)) return formatClock(time)
  const [, month = '', day = ''] = formatDate(time).split('-')
  // Without its year, 03-04 is another day in another language.
  return t('{month}-{day} {clock}', { month, day, clock: formatClock(time).slice(0, -3) })
}

/** In the two largest units, such as `1 h 30 min`. The host reads this form too. */
export function formatDuration(ms: number): string {
  if (ms < 60_000) return `${formatNumber(Number((ms / 1000).toFixed(ms < 10_000 ? 3 : 0)))} s`
  const seconds = Math.round(ms / 1000)
  const parts = [
    [Math.floor(seconds / 86_400), 'd'],
    [Math.floor(seconds / 3600) % 24, 'h'],
    [Math.floor(seconds / 60) % 60, 'min'],
    [seconds % 60, 's'],
  ]
  const first = parts.findIndex(([count]) => count)
  return parts
    .slice(first, first + 2)
    .filter(([count]) => count)
    .flat()
    .join(' ')
}
