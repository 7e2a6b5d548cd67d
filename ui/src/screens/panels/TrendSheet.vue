<script setup lang="ts">
import { computed } from 'vue'
import { RouterLink } from 'vue-router'
import { t } from '@/language/text'
import { hostNow } from '@/time/clock'
import { timeLabels, timeTicks, valueLabels } from '@/trend/axes'
import { useSeries } from '@/trend/follow'
import { trendLink } from '@/trend/link'
import type { Span } from '@/trend/series'
import { COLOURS } from '@/trend/view/view'
import { displayOf } from '../binding'
import type { Look } from '../drawing/look'
import { across, down, pathOf, rangeOf, valueTicks } from './plot'
import TrendKey from './TrendKey.vue'

const DASHES = ['', '6 2', '2 2']
/** In ems. */
const ROOM = { axis: 3.4, times: 1.5, title: 1.9, key: 1.5, keyWidth: 12 }

const props = defineProps<{ look: Look }>()

const tags = props.look.element.tags ?? []
const minutes = computed(() => props.look.number('minutes'))
const span = computed((): Span => {
  const to = props.look.stage.past?.().time ?? hostNow.value
  return [to - minutes.value * 60_000, to]
})
const isLive = computed(() => props.look.stage.mode === 'live')
const records = tags.map((tag) =>
  useSeries(
    () => props.look.stage.facts(tag),
    () => (isLive.value ? props.look.stage.sample(tag) : undefined),
    () => ({ from: span.value[0], to: span.value[1], points: 400, isLive: isLive.value }),
  ),
)
const pens = tags.map((tag, index) => ({
  tag,
  colour: `var(--pen-${COLOURS[index % COLOURS.length]})`,
  dashes: DASHES[index % DASHES.length],
}))

/** Tags with the same unit share a scale. The first two scales have an axis. */
const unitOf = (tag: string) => props.look.stage.facts(tag)?.unit ?? ''
const units = computed(() => [...new Set(tags.length > 0 ? tags.map(unitOf) : [''])])

const layout = computed(() => {
  const { box } = props.look
  const em = props.look.number('font_size')
  const columns = Math.max(1, Math.min(tags.length, Math.floor(box.width / (ROOM.keyWidth * em))))
  const taken = (props.look.text() ? ROOM.title : 0) + Math.ceil(tags.length / columns) * ROOM.key + 0.3
  const height = Math.max(box.height - 2 - taken * em, 2 * em)
  const [x, y, right] = [ROOM.axis * em, 0.7 * em, (units.value.length > 1 ? ROOM.axis : 1) * em]
  const area = {
    x,
    y,
    width: Math.max(box.width - x - right, 1),
    height: Math.max(height - y - ROOM.times * em, 1),
  }
  return { columns, height, area }
})

const plot = computed(() => {
  const { area } = layout.value
  const lines = records.map(({ series }) => series.value.line(...span.value))
  const ranges = units.value.map((unit, index) => {
    const own = lines.filter((_, pen) => unitOf(tags[pen] ?? '') === unit)
    return index === 0
      ? rangeOf(own, props.look.optional('min'), props.look.optional('max'))
      : rangeOf(own, null, null)
  })
  const axes = ranges.slice(0, 2).map((range) => {
    const ticks = valueTicks(range, area.height)
    const labels = valueLabels(displayOf(undefined, 0), ticks)
    return ticks.map((tick, index) => ({ y: down(tick, range, area), label: labels[index] }))
  })
  const times = timeTicks(...span.value, area.width)
  const labels = timeLabels(times)
  const band = ([from, to]: Span, height: number) =>
    `M${across(from, span.value, area)} ${area.y}H${across(to, span.value, area)}v${height}H${across(from, span.value, area)}z`
  return {
    axes,
    times: times.map((time, index) => ({ x: across(time, span.value, area), label: labels[index] })),
    paths: lines.map((line, pen) =>
      pathOf(line, span.value, ranges[units.value.indexOf(unitOf(tags[pen] ?? ''))] ?? [0, 1], area),
    ),
    gaps: records
      .flatMap(({ series }) => series.value.gaps(span.value[1]).map((gap) => band(gap, area.height)))
      .join(''),
    forced: records.flatMap(({ series }) => series.value.forced.map((forced) => band(forced, 3))).join(''),
  }
})
const error = computed(() => records.find(({ error }) => error.value)?.error.value)
const link = computed(() =>
  trendLink(
    tags,
    isLive.value ? { last: minutes.value * 60_000 } : { from: span.value[0], to: span.value[1] },
  ),
)
</script>

<template>
  <div class="sheet">
    <div v-if="look.text()" class="name">{{ look.text() }}</div>
    <RouterLink class="acts" :to="link" :title="t('Open in Trends')" draggable="false">
      <svg width="100%" :height="layout.height" aria-hidden="true">
        <path class="gaps" :d="plot.gaps" />
        <path class="forced" :d="plot.forced" />
        <path
          v-for="{ y } in plot.axes[0]"
          :key="y"
          class="grid"
          :d="`M${layout.area.x} ${y}h${layout.area.width}`"
        />
        <template v-for="(axis, side) in plot.axes" :key="side">
          <text
            v-for="({ y, label }, index) in axis"
            :key="index"
            :x="side ? layout.area.x + layout.area.width + 5 : layout.area.x - 5"
            :y
            dy="0.35em"
            :text-anchor="side ? 'start' : 'end'"
          >
            {{ label }}
          </text>
          <text
            v-if="units.length > 1"
            class="scale"
            :x="layout.area.x + (side ? layout.area.width - 3 : 3)"
            y="1.1em"
            :text-anchor="side ? 'end' : 'start'"
          >
            {{ units[side] }}
          </text>
        </template>
        <text
          v-for="({ x, label }, index) in plot.times"
          :key="index"
          :x
          :y="layout.height"
          dy="-0.4em"
          text-anchor="middle"
        >
          {{ label }}
        </text>
        <path
          v-for="({ colour, dashes }, index) in pens"
          :key="index"
          class="pen"
          :d="plot.paths[index]"
          :stroke-dasharray="dashes"
          :style="{ stroke: colour }"
        />
      </svg>
    </RouterLink>
    <div class="keys" :style="{ gridTemplateColumns: `repeat(${layout.columns}, minmax(0, 1fr))` }">
      <TrendKey v-for="(pen, index) in pens" :key="index" v-bind="pen" :stage="look.stage" />
    </div>
    <p v-if="error" class="failure" :title="error">{{ t('The history is missing.') }}</p>
  </div>
</template>

<style scoped>
a,
svg {
  display: block;
  flex: none;
  outline-offset: -2px;
  text-decoration: none;
}
text {
  fill: var(--text-quiet);
  font-size: 0.76em;
}
.scale {
  font-weight: 600;
}
.grid {
  stroke: var(--line);
}
.pen {
  fill: none;
  stroke-width: 1.5;
  stroke-linejoin: round;
}
.gaps {
  fill: var(--warning-fill);
  fill-opacity: 0.5;
}
.forced {
  fill: var(--forced);
}
.keys {
  display: grid;
  grid-auto-rows: 1.5em;
  column-gap: 1.2em;
  padding: 0 0.6em;
}
.failure {
  position: absolute;
  inset: 35% 0 auto;
  color: var(--bad);
  text-align: center;
}
</style>
