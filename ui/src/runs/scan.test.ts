import { expect, test } from 'vitest'
import { countPoints, readParameter } from './scan'

const read = (values: string) => readParameter({ satellite: 'A.a', key: 'v', values })

test('a list takes decimal commas, words and booleans', () => {
  expect(read('1,5; -2; high; false')?.values).toEqual([1.5, -2, 'high', false])
  expect(read('1, 2.5, 3')?.values).toEqual([1, 2.5, 3])
})

test('a range counts its end', () => {
  const range = read('0..0,3 by 0.1')
  expect(range).toMatchObject({ from: 0, to: 0.3, step: 0.1 })
  expect(range && countPoints(range)).toBe(4)
})

test('what could be read in two ways is not guessed at', () => {
  expect(['1,2,3', '1..5', '', '1;;2'].map(read)).toEqual([undefined, undefined, undefined, undefined])
})
