import type { Tag } from '@/api/types'
import type { KindName } from '@/screens/catalogue'
import type { Element } from '@/screens/format'
import { lastPart } from '@/screens/paths'
import { slugOf } from '../document/names'

export type TagTraits = Pick<Tag, 'path' | 'type' | 'unit' | 'description' | 'states' | 'range' | 'writable'>

/** A longer description is a sentence, and no caption. */
const LONGEST_CAPTION = 24

/** `inlet_pressure` becomes `Inlet pressure`. */
export function wordsOf(name: string): string {
  const words = name.replace(/[_-]+/g, ' ').trim() || name
  return words.charAt(0).toUpperCase() + words.slice(1)
}

export function captionOf({ path, description }: TagTraits): string {
  return description && description.length <= LONGEST_CAPTION ? description : wordsOf(lastPart(path))
}

function fittingKind({ type, unit, states, range, writable }: TagTraits): KindName {
  if (type === 'bool') return writable ? 'switch' : 'lamp'
  if (type === 'string') return writable ? 'text-field' : 'label'
  if (states.length > 0) return writable ? 'select' : 'label'
  if (writable) return 'number-field'
  if (unit === '%') return 'bar'
  return range ? 'gauge' : 'label'
}

/** At the origin. Its name may be taken. */
export function fittingElement(tag: TagTraits): Element {
  const kind = fittingKind(tag)
  const scale = kind === 'bar' && !tag.range && { min: 0, max: 100 }
  // Whether "Mode" is on says little.
  const state = tag.type === 'bool' && tag.states.length > 0 ? ': {value}' : ''
  return {
    name: slugOf(lastPart(tag.path)) || kind,
    kind,
    tag: tag.path,
    properties: { text: captionOf(tag) + state, ...scale },
  }
}
