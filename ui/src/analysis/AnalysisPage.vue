<script setup lang="ts">
import { computed, ref, shallowRef, watch } from 'vue'
import { describeError } from '@/api/request'
import { api } from '@/api/routes'
import type { Analysis } from '@/api/types'
import { t } from '@/language/text'
import { live } from '@/live/store'
import { useQuery } from '@/shell/query'
import { hostTime } from '@/time/clock'
import { formatTime, formatUtc } from '@/time/format'
import TimeField from '@/time/TimeField.vue'
import ErrorNote from '@/widgets/ErrorNote.vue'
import AlarmRate from './AlarmRate.vue'
import HistoryTrial from './HistoryTrial.vue'
import OffenderList from './OffenderList.vue'
import PrioritySpread from './PrioritySpread.vue'
import StandingList from './StandingList.vue'

const HOUR = 3_600_000
const RANGES = [
  { key: '1h', label: '1 h', ms: HOUR },
  { key: '8h', label: '8 h', ms: 8 * HOUR },
  { key: '1d', label: '1 d', ms: 24 * HOUR },
  { key: '7d', label: '7 d', ms: 7 * 24 * HOUR },
  { key: '30d', label: '30 d', ms: 30 * 24 * HOUR },
] as const

const query = useQuery()
const analysis = shallowRef<Analysis>()
const error = ref('')
const busy = ref(false)
let latest = 0

// Just after a start there is little to show, and a long range would squeeze it into a sliver.
const isYoung = computed(() => !!live.status && hostTime() - Date.parse(live.status.started) < HOUR)
const usual = ref<(typeof RANGES)[number]>(RANGES[2])
const range = computed(() => RANGES.find(({ key }) => key === query.read('range')) ?? usual.value)

/** The range as of now. */
function span(): { from: string; to: string } {
  const to = Date.parse(query.read('to')) || hostTime()
  return { from: query.read('from') || formatUtc(to - range.value.ms), to: formatUtc(to) }
}

// It reads the whole journal of the range, so it is fetched on demand and does not follow.
async function load(): Promise<void> {
  const turn = ++latest
  busy.value = true
  const answer = await api.analysis(span()).catch(describeError)
  if (turn !== latest) return
  busy.value = false
  error.value = typeof answer === 'string' ? answer : ''
  analysis.value = typeof answer === 'string' ? undefined : answer
}

watch(
  [() => !!live.status, () => query.read('range'), () => query.read('from'), () => query.read('to')],
  ([knowsTime]) => {
    usual.value = RANGES[isYoung.value ? 0 : 2]
    if (knowsTime) void load()
  },
  { immediate: true },
)
</script>

<template>
  <main class="page stack">
    <div class="actions">
      <h1>{{ t('Alarm analysis') }}</h1>
      <div role="group" :aria-label="t('Range')">
        <button
          v-for="{ key, label } in RANGES"
          :key
          class="plain"
          :aria-pressed="key === range.key && !query.read('from')"
          @click="query.write({ range: key, from: '', to: '' })"
        >
          {{ label }}
        </button>
      </div>
      <TimeField :label="t('From')" :utc="query.read('from')" @change="query.write({ from: $event })" />
      <TimeField :label="t('To')" :utc="query.read('to')" @change="query.write({ to: $event })" />
      <button :disabled="busy" @click="load">{{ t('Refresh') }}</button>
    </div>
    <ErrorNote :text="error" />
    <p v-if="busy && !analysis" class="empty">{{ t('Counting…') }}</p>
    <div v-if="analysis" class="figures" :aria-busy="busy">
      <AlarmRate class="wide" :analysis />
      <OffenderList
        :title="t('Most frequent')"
        :note="t('The ten that called most often.')"
        :offenders="analysis.frequent"
        :total="analysis.total"
      />
      <PrioritySpread :shares="analysis.priorities" />
      <OffenderList
        :title="t('Chattering')"
        :note="t('How often each was raised 3 times within a minute.')"
        :offenders="analysis.chattering"
      />
      <StandingList :analysis />
      <p class="wide quiet small">
        {{ t('From {from} to {to}.', { from: formatTime(analysis.from), to: formatTime(analysis.to) }) }}
      </p>
    </div>
    <HistoryTrial
      v-if="analysis || error"
      :path="query.read('alarm')"
      :span
      @choose="query.write({ alarm: $event })"
    />
  </main>
</template>

<style scoped>
.figures {
  display: grid;
  grid-template-columns: repeat(2, minmax(0, 1fr));
  gap: var(--space-3);
}
.figures[aria-busy='true'] {
  opacity: 0.5;
}
.wide {
  grid-column: 1 / -1;
}
main :deep(section.card) {
  gap: var(--space-2);
  padding: var(--space-3) var(--space-4);
}
@media (width < 56rem) {
  .figures {
    grid-template-columns: minmax(0, 1fr);
  }
}
</style>
