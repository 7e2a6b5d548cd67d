<script setup lang="ts">
import { ref, shallowRef, watch } from 'vue'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { formatClock } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { fetchLogs, type LogLine } from './api'

const LEVELS = ['CRITICAL', 'STATUS', 'WARNING', 'INFO', 'DEBUG', 'TRACE']
const MOST_LINES = 300

const props = defineProps<{ group: string }>()

const level = ref('WARNING')
const topic = ref('')
/** The newest first. */
const lines = shallowRef<LogLine[]>([])

const { data, error, reload } = usePolled(1000, () =>
  fetchLogs(props.group, { level: level.value, topic: topic.value, after: lines.value[0]?.number ?? 0 }),
)
watch(
  data,
  (answer) => (lines.value = [...[...(answer?.lines ?? [])].reverse(), ...lines.value].slice(0, MOST_LINES)),
)
watch([level, topic], () => {
  lines.value = []
  void reload()
})
</script>

<template>
  <section class="card stack" :aria-label="t('Live logs')">
    <h2>{{ t('Live logs') }}</h2>
    <div class="filters">
      <label class="field">
        {{ t('Least level') }}
        <select v-model="level">
          <option v-for="name in LEVELS" :key="name">{{ name }}</option>
        </select>
      </label>
      <label class="field">
        {{ t('Topic##log') }}
        <input v-model.lazy.trim="topic" maxlength="64" :placeholder="t('all##topics')" autocomplete="off" />
      </label>
    </div>
    <ErrorNote :text="error" />
    <p v-if="!lines.length" class="quiet">
      {{ t('Satellites send their logs only while somebody watches. None has come yet.') }}
    </p>
    <div v-else class="lines small" role="log" aria-live="off" tabindex="0">
      <p v-for="line in lines" :key="`${line.number}${line.time}`">
        <span class="quiet">{{ `${formatClock(line.time)} ${line.satellite} ` }}</span>
        <strong :class="line.level">{{ line.level }}</strong> {{ line.text }}
      </p>
    </div>
  </section>
</template>

<style scoped>
.filters {
  display: grid;
  grid-template-columns: repeat(2, minmax(0, 1fr));
  gap: var(--space-3);
}
.lines {
  max-height: 22rem;
  overflow-y: auto;
}
.lines p {
  padding: var(--space-1) 0;
}

.CRITICAL {
  color: var(--bad);
}
.WARNING {
  color: var(--warning);
}
</style>
