<script setup lang="ts">
import { computed, ref } from 'vue'
import { RouterLink } from 'vue-router'
import type { Analysis } from '@/api/types'
import { formatCount, formatNumber } from '@/language/numbers'
import { t, tn } from '@/language/text'
import { formatMinute } from '@/time/format'
import type { Frame } from '@/trend/chart'
import TrendChart from '@/trend/TrendChart.vue'
import { type Display } from '@/values/format'
import StateMark from '@/widgets/StateMark.vue'

const PERIOD_MS = 600_000
const FLOOD_ABOVE = 10
const FLOODS_LISTED = 5
const COUNT: Display = { type: 'u32', unit: '', decimals: null, states: [] }

const props = defineProps<{ analysis: Analysis }>()

const start = computed(() => Date.parse(props.analysis.periods_from))
const peak = computed(() => Math.max(0, ...props.analysis.periods))
const mean = computed(() => props.analysis.total / Math.max(1, props.analysis.periods.length))
const worstFloods = computed(() =>
  props.analysis.floods.toSorted((a, b) => b.count - a.count).slice(0, FLOODS_LISTED),
)
const line = computed((): [number[], number[]] => [
  props.analysis.periods.flatMap((_, period) =>
    [period, period + 1].map((edge) => start.value + edge * PERIOD_MS),
  ),
  props.analysis.periods.flatMap((count) => [count, count]),
])
const frame = computed((): Frame => ({
  from: start.value,
  to: start.value + props.analysis.periods.length * PERIOD_MS,
  gaps: [],
  forced: [],
  filled: true,
  marks: {
    levels: [{ value: FLOOD_ABOVE, label: t('A flood is above {count}', { count: FLOOD_ABOVE }) }],
    bands: props.analysis.floods.map(({ from, to }) => ({
      span: [Date.parse(from), Date.parse(to)],
      label: t('Flood'),
    })),
  },
}))
const summary = computed(() =>
  tn(
    props.analysis.total,
    '{count} alarm: {mean} in 10 minutes on average, and {peak} at most.',
    '{count} alarms: {mean} in 10 minutes on average, and {peak} at most.',
    { mean: formatNumber(mean.value.toFixed(1)), peak: formatCount(peak.value) },
  ),
)

const cursor = ref<number>()
const readout = computed(() => {
  const period = Math.floor(((cursor.value ?? NaN) - start.value) / PERIOD_MS)
  const count = props.analysis.periods[period]
  return count === undefined
    ? summary.value
    : tn(
        count,
        '{count} alarm in the 10 minutes from {time}',
        '{count} alarms in the 10 minutes from {time}',
        { time: formatMinute(start.value + period * PERIOD_MS) },
      )
})
</script>

<template>
  <section class="card stack" :aria-label="t('Alarms per 10 minutes')">
    <div class="actions">
      <h2>{{ t('Alarms per 10 minutes') }}</h2>
      <StateMark v-if="analysis.floods.length > 0" kind="bad">{{
        tn(analysis.floods.length, '{count} flood', '{count} floods')
      }}</StateMark>
      <span v-else class="quiet">{{ t('No flood') }}</span>
    </div>
    <TrendChart class="rate" :tag="COUNT" :frame :line :aria-label="summary" @cursor="cursor = $event" />
    <p class="quiet">{{ readout }}</p>
    <p v-for="{ from, to, count, peak: most } in worstFloods" :key="from">
      <RouterLink :to="{ path: '/journal', query: { kind: 'alarm', from, to } }">{{
        t('Flood from {from} to {to}', { from: formatMinute(from), to: formatMinute(to) })
      }}</RouterLink>:
      {{
        tn(count, '{count} alarm, up to {peak} in 10 minutes', '{count} alarms, up to {peak} in 10 minutes', {
          peak: formatCount(most),
        })
      }}
    </p>
    <p v-if="analysis.floods.length > FLOODS_LISTED" class="quiet">
      {{ t('And {count} smaller ones.', { count: analysis.floods.length - FLOODS_LISTED }) }}
    </p>
  </section>
</template>

<style scoped>
.card .rate {
  height: 12rem;
}
</style>
