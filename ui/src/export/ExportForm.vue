<script setup lang="ts">
import { ref } from 'vue'
import { marked, t } from '@/language/text'
import { formatMinute, formatUtc } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import AggregateFields from './AggregateFields.vue'
import { useDownload } from './download'
import DownloadState from './DownloadState.vue'
import TagChoice from './TagChoice.vue'

const FORMATS = {
  csv: 'CSV',
  'csv-semicolon': marked('CSV with ; and 0,5'),
  xlsx: 'Excel (xlsx)',
  parquet: 'Parquet',
}
const ROWS = {
  '1m': marked('Each minute'),
  '15m': marked('Each 15 minutes'),
  '1h': marked('Each hour'),
  shift: marked('Each shift'),
  day: marked('Each day'),
  week: marked('Each week'),
  month: marked('Each month'),
}
const OWN_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone
const ZONES = [...new Set([OWN_ZONE, 'UTC', ...Intl.supportedValuesOf('timeZone')])]

/** `from` and `to` are in milliseconds since 1970. */
const props = defineProps<{ tags: string[]; from: number; to: number }>()

const onTheClock = (time: number) => formatMinute(time).replace(' ', 'T')
// A live trend moves on while the form is open.
const given = { from: props.from, to: props.to }

const chosen = ref([...props.tags])
const typed = ref('')
const times = ref({ from: onTheClock(given.from), to: onTheClock(given.to) })
const zone = ref(OWN_ZONE)
const format = ref('csv')
const every = ref('')
const shiftStarts = ref('06:00, 14:00, 22:00')
const dayStart = ref('00:00')
const figures = ref(['mean', 'min', 'max'])
const layout = ref(props.tags.length > 200 ? 'long' : 'wide')
const { status, busy, error, canCancel, start, cancel } = useDownload()

/** An untouched field keeps its exact moment, which it shows only to the minute. */
function timeOf(end: 'from' | 'to'): string {
  const isUntouched = zone.value === OWN_ZONE && times.value[end] === onTheClock(given[end])
  return isUntouched ? formatUtc(given[end]) : times.value[end]
}

function submit(): void {
  const starts = every.value === 'shift' ? shiftStarts.value : hasDays() ? dayStart.value : undefined
  void start({
    tags: [...chosen.value, typed.value.trim()].filter(Boolean),
    from: timeOf('from'),
    to: timeOf('to') || undefined,
    time_zone: zone.value,
    format: format.value,
    ...(every.value && { every: every.value, starts, figures: figures.value, layout: layout.value }),
  })
}

const hasDays = () => ['day', 'week', 'month'].includes(every.value)
</script>

<template>
  <form class="stack" @submit.prevent="submit">
    <TagChoice v-model="chosen" v-model:typed="typed" />
    <div class="fields">
      <label class="field"
        >{{ t('From') }} <input v-model="times.from" type="datetime-local" required
      /></label>
      <label class="field">{{ t('To') }} <input v-model="times.to" type="datetime-local" /></label>
      <label class="field">
        {{ t('Time zone') }}
        <select v-model="zone">
          <option v-for="name in ZONES" :key="name">{{ name }}</option>
        </select>
      </label>
      <label class="field">
        {{ t('Format') }}
        <select v-model="format">
          <option v-for="(name, value) in FORMATS" :key="value" :value>{{ t(name) }}</option>
        </select>
      </label>
      <label class="field">
        {{ t('A row for') }}
        <select v-model="every">
          <option value="">{{ t('Each sample') }}</option>
          <option v-for="(name, value) in ROWS" :key="value" :value>{{ t(name) }}</option>
        </select>
      </label>
      <label v-if="every === 'shift'" class="field"
        >{{ t('Shifts begin at') }} <input v-model="shiftStarts" required
      /></label>
      <label v-else-if="hasDays()" class="field">
        {{ t('Days begin at') }} <input v-model="dayStart" type="time" required />
      </label>
    </div>
    <AggregateFields v-if="every" v-model:figures="figures" v-model:layout="layout" />
    <DownloadState v-if="status" :status />
    <ErrorNote :text="error" />
    <div class="actions">
      <button class="primary" type="submit" :disabled="busy">{{ t('Export') }}</button>
      <button v-if="canCancel" type="button" @click="cancel">{{ t('Cancel') }}</button>
      <slot v-else />
    </div>
  </form>
</template>

<style scoped>
.fields {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(13rem, 1fr));
  gap: var(--space-3);
}
</style>
