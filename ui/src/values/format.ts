import type { Tag, TagValue } from '@/api/types'
import { formatNumber } from '@/language/numbers'
import { marked, t } from '@/language/text'
import type { Reading } from '@/live/store'

export type Display = Pick<Tag, 'type' | 'unit' | 'decimals' | 'states'>

const NO_VALUE = '—'
const SIGNIFICANT_DIGITS = 6

export const QUALITY_WORDS: Record<Reading['quality'], string> = {
  good: marked('good'),
  uncertain: marked('uncertain'),
  stale: marked('stale'),
  bad: marked('bad'),
  waiting: marked('waiting'),
}

const FAULTS: Record<NonNullable<Reading['fault']>, string> = {
  'not-read': marked('The device has not answered yet.'),
  'not-set': marked('Nobody has written this tag yet.'),
  'no-value': marked('The device says that it has no value.'),
  'not-a-number': marked('The device or the formula gave something that is not a number.'),
  'illegal-address': marked('The device has no such address.'),
  refused: marked('The device refused the read.'),
  'bad-input': marked('A tag in its formula is bad.'),
  invalid: marked('The device marks its value as invalid.'),
  'wrong-type': marked('What the device sent does not fit the tag’s type.'),
  'no-such-tag': marked('The plant no longer has this tag.'),
}

export function describeFault(fault: Reading['fault']): string {
  return fault ? t(FAULTS[fault] ?? fault) : ''
}

export function stateText(tag: Display, value: TagValue): string | undefined {
  if (value === null || tag.type === 'string') return undefined
  // Compared as text, since a 64-bit integer does not fit a number.
  const key = String(typeof value === 'boolean' ? Number(value) : value)
  return tag.states.find((state) => String(state.value) === key)?.text
}

/** The unit that goes with a value: none for a state text or for no value. */
export function unitOf(tag: Display, value: TagValue): string {
  return value === null || stateText(tag, value) !== undefined ? '' : (tag.unit ?? '')
}

/** For a display: rounded to the tag's decimals, with the language's decimal mark and no grouping. */
export function formatValue(tag: Display, value: TagValue): string {
  if (value === null) return NO_VALUE
  const state = stateText(tag, value)
  if (state !== undefined) return state
  if (value === '') return '""'
  if (typeof value !== 'number' || !tag.type.startsWith('f')) return String(value)
  return formatNumber(rounded(value, tag.decimals))
}

function rounded(value: number, decimals: Display['decimals']): string {
  if (Math.abs(value) >= 1e15) return Number(value.toPrecision(SIGNIFICANT_DIGITS)).toExponential()
  if (typeof decimals === 'number') return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, '')
  const wholeDigits = Math.trunc(Math.abs(value)).toString().length
  return String(Number(value.toPrecision(Math.max(SIGNIFICANT_DIGITS, wholeDigits))))
}

/** For a command: every digit that is sent, with the unit. */
export function formatExactly(tag: Display, value: TagValue): string {
  if (value === null) return NO_VALUE
  if (tag.type === 'string') return `"${value}"`
  return stateText(tag, value) ?? `${formatNumber(String(value))} ${unitOf(tag, value)}`.trim()
}

export function formatWithUnit(tag: Display, value: TagValue): string {
  return `${formatValue(tag, value)} ${unitOf(tag, value)}`.trim()
}
