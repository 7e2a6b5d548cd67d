import type { Priority } from '@/api/types'
import { formatNumber } from '@/language/numbers'
import type { Look } from '../drawing/look'

export interface Limit {
  side: 'low' | 'high'
  value: number
  /** That of the alarm that it comes from. */
  priority?: Priority
}

export interface Scale {
  min: number
  max: number
  limits: Limit[]
  /** Where a value lies, from 0 to 1. */
  share: (value: number) => number
}

/** The next of 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8 and 10 times a power of ten. */
function roundUp(size: number): number {
  if (!(size > 0)) return 0
  const power = 10 ** Math.floor(Math.log10(size))
  const step = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8].find((step) => step * power >= size) ?? 10
  return Number((step * power).toPrecision(2))
}

/** On each side the element's own limit, or else those of the tag's alarms. */
function limitsOf(look: Look): Limit[] {
  return (['low', 'high'] as const).flatMap((side): Limit[] => {
    const own = look.optional(side)
    if (own !== null) return [{ side, value: own }]
    return (look.facts?.limits ?? []).flatMap((limit) => {
      if (limit.side !== side) return []
      const value = limit.tag ? look.stage.sample(limit.tag).value : (limit.value ?? null)
      return value === null ? [] : [{ side, value: Number(value), priority: limit.priority }]
    })
  })
}

/** Its ends are the element's, or the tag's range, or round numbers beyond the limits, or 0 and 100. */
export function scaleOf(look: Look): Scale {
  const limits = limitsOf(look)
  const levels = limits.map(({ value }) => value)
  const { range, unit } = look.facts ?? {}
  const hasTop = unit !== '%' && limits.some(({ side, value }) => side === 'high' && value > 0)
  const min = look.optional('min') ?? range?.[0] ?? 0 - roundUp(-1.1 * Math.min(0, ...levels))
  const max =
    look.optional('max') ??
    range?.[1] ??
    roundUp(Math.max(hasTop ? 0 : 100, ...levels.map((level) => level * (unit === '%' ? 1 : 1.1))))
  const share = (value: number) => Math.min(Math.max((value - min) / (max - min), 0), 1) || 0
  return { min, max, limits, share }
}

/** The tag's value as a number, if it has one. */
export function levelOf(look: Look): number | undefined {
  const { value } = look
  return value === null || value === '' || Number.isNaN(Number(value)) ? undefined : Number(value)
}

export function brief(number: number): string {
  const rounded = Number(number.toPrecision(5))
  return formatNumber(Math.abs(rounded) >= 1e7 ? Number(rounded.toPrecision(3)).toExponential() : rounded)
}

/** For those who cannot see it. */
export const meterRole = ({ min, max }: Scale, level: number | undefined) => ({
  role: 'meter',
  'aria-valuemin': min,
  'aria-valuemax': max,
  'aria-valuenow': level,
})
