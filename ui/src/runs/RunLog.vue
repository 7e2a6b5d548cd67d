<script setup lang="ts">
import { ref, watch } from 'vue'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { formatDuration, formatTime } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { fetchRuns, type RunSummary } from './api'
import RunDialog from './RunDialog.vue'
import RunOutcome from './RunOutcome.vue'

const props = defineProps<{ group: string }>()

const after = ref<string>()
const opened = ref<string>()
const { data, error, reload } = usePolled(1000, () => fetchRuns(props.group, after.value))
watch(after, reload)

function facts({ started, ended, parameters, notes }: RunSummary): string {
  const length = ended ? [formatDuration(Math.max(1000, Date.parse(ended) - Date.parse(started)))] : []
  const values = Object.entries(parameters).map(([key, value]) => `${key} = ${JSON.stringify(value)}`)
  return [formatTime(started), ...length, ...values, ...notes.slice(-1).map(({ text }) => text)].join(' · ')
}
</script>

<template>
  <section class="card stack" :aria-label="t('Run log')">
    <h2>{{ t('Run log') }}</h2>
    <ErrorNote :text="error" />
    <p v-if="data && !data.runs.length" class="quiet">{{ t('There has been no run yet.') }}</p>
    <ul>
      <li v-for="run in data?.runs" :key="run.number">
        <button class="plain" @click="opened = run.id">{{ run.id }}</button>
        <RunOutcome :run />
        <p class="quiet small">{{ facts(run) }}</p>
      </li>
    </ul>
    <div v-if="after || data?.next" class="actions">
      <button :disabled="!after" @click="after = undefined">{{ t('Newest##runs') }}</button>
      <button :disabled="!data?.next" @click="after = data?.next ?? undefined">{{ t('Older##runs') }}</button>
    </div>
    <RunDialog v-if="opened" :id="opened" :group @close="opened = undefined" />
  </section>
</template>

<style scoped>
ul {
  margin: 0;
  padding: 0;
}
li {
  display: grid;
  grid-template-columns: minmax(0, 1fr) auto;
  align-items: center;
  padding-bottom: var(--space-2);
  border-top: 1px solid var(--line);
}
li p {
  grid-column: 1 / -1;
}
li button {
  justify-self: start;
  padding: 0;
  font-weight: 600;
  text-decoration: underline;
  white-space: normal;
}
</style>
