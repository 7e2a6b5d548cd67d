import { expect, test } from 'vitest'
import { KIND_CHOICES, KIND_WORDS } from './words'

test('the filter offers each kind of event once', () => {
  expect(Object.values(KIND_CHOICES).flat().sort()).toEqual(Object.keys(KIND_WORDS).sort())
})
