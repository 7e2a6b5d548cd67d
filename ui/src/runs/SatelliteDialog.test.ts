import { expect, test, vi } from 'vitest'
import { h, ref } from 'vue'
import { renderToString } from 'vue/server-renderer'
import type { Group } from './api'
import SatelliteDialog from './SatelliteDialog.vue'

vi.mock('@/live/polled', () => ({ usePolled: () => ({ data: ref(), error: ref('') }) }))

const name = 'Supply.bias'
const group = { name: 'lab', satellites: [{ name, state: 'RUN' }] } as Group

test.each([false, true])('a satellite’s state is marked as stale when its group is: %s', async (stale) => {
  const html = await renderToString(h(SatelliteDialog, { group, name, stale, steers: false }))
  expect(/class="[^"]*\bstale\b/.test(html)).toBe(stale)
})
