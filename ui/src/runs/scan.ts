import type { Scan } from './api'

/** `values` is a list such as `1; 2.5; high`, or a range such as `10..50 by 10`. */
export type ParameterDraft = { satellite: string; key: string; values: string }
type Parameter = NonNullable<Scan['parameters']>[number]

const NUMBER = String.raw`[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?`
const RANGE = new RegExp(String.raw`^(${NUMBER})\s*\.\.\s*(${NUMBER})\s*(?:by|/)\s*(${NUMBER})$`, 'i')
const LONE_NUMBER = new RegExp(`^${NUMBER}$`, 'i')

const number = (text = '') => Number(text.replace(',', '.'))

function value(text: string): number | boolean | string {
  if (LONE_NUMBER.test(text)) return number(text)
  return text === 'true' || (text === 'false' ? false : text)
}

/** Nothing if it is neither a list nor a range. A comma parts a list only with a space after it. */
export function readParameter({ satellite, key, values }: ParameterDraft): Parameter | undefined {
  const range = RANGE.exec(values.trim())
  const named = { satellite, key: key.trim() }
  if (range) return { ...named, from: number(range[1]), to: number(range[2]), step: number(range[3]) }
  const items = values.split(/;|,\s/).map((item) => item.trim())
  const isUnclear = (item: string) => item === '' || item.includes('..') || /^[\d.]+(,[\d.]+){2,}$/.test(item)
  return items.some(isUnclear) ? undefined : { ...named, values: items.map(value) }
}

export function countPoints({ values, from, to, step }: Parameter): number {
  return values?.length ?? Math.floor(Math.abs(((to ?? 0) - (from ?? 0)) / (step ?? 1)) + 1e-9) + 1
}
