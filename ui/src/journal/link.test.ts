import { expect, test } from 'vitest'
import type { Event } from '@/api/types'
import { linkOf } from './link'

const time = '2026-03-01T12:00:00.000Z'

test.each([
  ['write', 'tank/level', { path: '/tags', query: { tag: 'tank/level' } }],
  ['lock', 'tank', { path: '/tags', query: { search: 'tank' } }],
  ['shelve', 'tank/high', { path: '/alarms', query: { alarm: 'tank/high', at: time } }],
  ['acknowledge', '/', undefined],
  ['apply', 'night', { path: '/automation', query: { search: 'night' } }],
  ['take-control', 'north', '/nodes'],
  ['switchover', 'main', '/pair'],
  ['launch', 'lab', { path: '/runs', query: { group: 'lab' } }],
  ['call', 'lab/Supply.bias', { path: '/runs', query: { group: 'lab' } }],
])('%s on %s links to a page that has its target', (action, target, link) => {
  expect(linkOf({ command: { action }, target, time } as Event)).toEqual(link)
})
