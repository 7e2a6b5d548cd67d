<script setup lang="ts">
import { marked, t } from '@/language/text'
import { formatSize } from '@/storage/size'
import { formatDuration, formatMilliseconds } from '@/time/format'
import StateMark from '@/widgets/StateMark.vue'
import type { PairCopy } from './api'

const STATES = {
  current: {
    mark: 'done',
    word: marked('current##copy'),
    meaning: marked('It keeps up with the active host.'),
  },
  behind: {
    mark: 'warning',
    word: marked('behind'),
    meaning: marked(`It lacks the active host's latest changes.`),
  },
  filling: {
    mark: 'warning',
    word: marked('filling'),
    meaning: marked('It is being fetched from the active host.'),
  },
  none: { mark: 'bad', word: marked('none'), meaning: marked('No standby is taking a copy now.') },
} as const

defineProps<{ copy: PairCopy; stale: boolean }>()

const formatLag = (ms: number) => (ms < 60_000 ? formatMilliseconds(ms) : formatDuration(ms))
</script>

<template>
  <section class="card stack" :aria-label="t(`Standby's copy`)">
    <div class="actions">
      <h2>{{ t(`Standby's copy`) }}</h2>
      <StateMark v-if="stale" kind="stale">{{ t('stale') }}</StateMark>
      <StateMark v-else :kind="STATES[copy.state].mark">{{ t(STATES[copy.state].word) }}</StateMark>
    </div>
    <p v-if="!stale">{{ t(STATES[copy.state].meaning) }}</p>
    <div v-if="copy.state === 'filling'" class="field">
      <progress :value="copy.done_bytes" :max="copy.total_bytes || 1" :aria-label="t('Copied so far')" />
      <p>
        {{ formatSize(copy.done_bytes) }}
        <span v-if="copy.total_bytes" class="quiet">{{
          t('of {size}', { size: formatSize(copy.total_bytes) })
        }}</span>
      </p>
    </div>
    <dl v-else-if="copy.lag_ms !== null" class="facts">
      <dt>{{ t('Lag') }}</dt>
      <dd>{{ formatLag(copy.lag_ms) }}</dd>
    </dl>
  </section>
</template>

<style scoped>
progress {
  width: 100%;
  accent-color: var(--strong);
}
</style>
