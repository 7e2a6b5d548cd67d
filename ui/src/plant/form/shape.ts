// The plant file's JSON Schema, boiled down to what a form draws.

export interface Schema {
  type?: string | string[]
  description?: string
  enum?: string[]
  const?: unknown
  anyOf?: Schema[]
  items?: Schema
  minItems?: number
  maxItems?: number
  properties?: Record<string, Schema>
  additionalProperties?: Schema | boolean
  required?: string[]
  'x-order'?: string[]
  /** By driver, its own keys in its order. */
  'x-drivers'?: Record<string, [string, Schema][]>
}

export type Keys = Record<string, unknown>

export interface Scalar {
  kind: 'scalar'
  types: string[]
  choices?: string[]
  /** A text that begins with = is a formula. */
  takesFormula?: boolean
}

export type Shape =
  | Scalar
  | { kind: 'list'; item: Shape; least: number; most: number; mayBeBare: boolean }
  /** A text in its place stands for its first key. */
  | { kind: 'record'; fields: Field[] }
  | { kind: 'map'; value: Shape }

export interface Field {
  key: string
  shape: Shape
  about: string
  isRequired: boolean
  /** It is shown before it is set. */
  isUsual: boolean
}

export const ANY: Scalar = { kind: 'scalar', types: ['boolean', 'number', 'string'] }

/** A table with more keys shows only its first ones before they are set. */
const USUAL_KEYS = 4

export const isKeys = (value: unknown): value is Keys =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

export function recordFields({ properties = {}, required = [], 'x-order': order = [] }: Schema): Field[] {
  return [...new Set([...order, ...Object.keys(properties)])].map((key, place) => ({
    key,
    shape: shapeOf(properties[key] ?? {}),
    about: properties[key]?.description ?? '',
    isRequired: required.includes(key),
    isUsual: place < USUAL_KEYS,
  }))
}

function shapeOf(schema: Schema): Shape {
  const options = schema.anyOf ?? [schema]
  const list = options.find((option) => option.items)
  if (list?.items) {
    const [least, most] = [list.minItems ?? 1, list.maxItems ?? Infinity]
    return { kind: 'list', item: shapeOf(list.items), least, most, mayBeBare: options.length > 1 }
  }
  const record = options.find((option) => option.properties)
  if (record && options.length > 1 && record.properties?.formula) return { ...ANY, takesFormula: true }
  if (record) return { kind: 'record', fields: recordFields(record) }
  if (typeof schema.additionalProperties === 'object')
    return { kind: 'map', value: shapeOf(schema.additionalProperties) }
  const types = [schema.type ?? ANY.types].flat().map((type) => (type === 'integer' ? 'number' : type))
  const flags = schema.const === true ? ['true'] : ['true', 'false']
  return { kind: 'scalar', types, choices: types.join() === 'boolean' ? flags : schema.enum }
}
