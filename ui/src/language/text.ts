import { computed, shallowRef } from 'vue'
import { formatCount, setNumberStyle } from './numbers'

export type Values = Record<string, string | number>
export type PluralForms = Partial<Record<Intl.LDMLPluralRule, string>> & { other: string }
/** Translations by their English text. That of `tn` stands under its text for many. */
export type Catalogue = Record<string, string | PluralForms>

export const PLACEHOLDER = /\{(\w+)\}/g
const ENGLISH_RULES = new Intl.PluralRules('en')

const active = shallowRef({
  language: 'en',
  rules: ENGLISH_RULES,
  entries: new Map<string, Catalogue[string]>(),
})

/** The tag of the language that is on now, such as `de`. */
export const language = computed(() => active.value.language)

export function setLanguage(language: string, catalogues: Catalogue[]): void {
  const entries = new Map(catalogues.flatMap(Object.entries<Catalogue[string]>))
  setNumberStyle(language)
  active.value = { language, rules: new Intl.PluralRules(language), entries }
}

/** What follows `##` tells two meanings apart, as in `Open##state of a valve`, and is never shown. */
const withoutContext = (text: string) => text.replace(/##.*/, '')

const fill = (text: string, values: Values) =>
  text.replace(PLACEHOLDER, (whole, name: string) =>
    Object.hasOwn(values, name) ? `${values[name]}` : whole,
  )

/** `text` in the language that is on. Call it while drawing, so that it follows a change of language. */
export function t(text: string, values?: Values): string {
  const entry = active.value.entries.get(text)
  const translated = typeof entry === 'string' ? entry : withoutContext(text)
  return values ? fill(translated, values) : translated
}

/** Like `t`, in the form that suits `count`. */
export function tn(count: number, one: string, many: string, values?: Values): string {
  const { entries, rules } = active.value
  const entry = entries.get(many)
  const translated =
    typeof entry === 'object'
      ? (entry[rules.select(count)] ?? entry.other)
      : withoutContext(ENGLISH_RULES.select(count) === 'one' ? one : many)
  return fill(translated, { count: formatCount(count), ...values })
}

/** Puts into the catalogue a text that reaches `t` by way of a variable. */
export const marked = <Text extends string>(text: Text): Text => text
