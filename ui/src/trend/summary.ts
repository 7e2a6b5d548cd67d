import { t } from '@/language/text'
import { formatTime } from '@/time/format'
import { type Display, formatWithUnit } from '@/values/format'
import { extremes, type Series, type Span } from './series'

/** A line's least and greatest value in words. */
export function summaryOf(tag: Display, series: Series, span: Span, isLoading: boolean): string {
  // What has come so far would pass for the whole range.
  if (isLoading) return t('Loading…')
  const values = series.stretches(...span).map(({ value }) => value)
  const [least, most = ''] = extremes(values)?.map((value) => formatWithUnit(tag, value)) ?? []
  if (least === undefined) return t('No values in this range')
  return least === most
    ? t('Steady at {value}', { value: least })
    : t('Between {least} and {most}', { least, most })
}

/** What held at the cursor's time. */
export function readoutOf(tag: Display, series: Series, time: number): string {
  const { value, forced } = series.at(time)
  const text = value === null ? t('no value') : formatWithUnit(tag, value)
  return `${formatTime(time)}: ${forced ? t('{value} (forced)', { value: text }) : text}`
}
