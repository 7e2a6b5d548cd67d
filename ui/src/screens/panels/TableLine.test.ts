import { expect, test } from 'vitest'
import { h } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { live } from '@/live/store'
import type { TagAlarm } from '../format'
import type { Stage } from '../stage/stage'
import { stageWith } from '../stage/testing'
import TableLine from './TableLine.vue'

const alarms = () => [{ priority: 'high', state: 'unacknowledged' } as TagAlarm]

test.each([
  ['live', 'up', true],
  ['live', 'lost', false],
  ['replay', 'lost', true],
] as const)('on a %s stage with the link %s, an alarm calls: %s', async (mode, link, calls) => {
  live.link = link
  const stage: Stage = { ...stageWith({ level: { value: 5 } }), mode, alarms }
  const html = await renderToString(h(TableLine, { tag: 'level', stage }))
  expect(html.includes('calling')).toBe(calls)
})
