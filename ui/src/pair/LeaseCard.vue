<script setup lang="ts">
import { formatCount } from '@/language/numbers'
import { marked, t } from '@/language/text'
import { formatDuration } from '@/time/format'
import StateMark from '@/widgets/StateMark.vue'
import TroubleNote from '@/widgets/TroubleNote.vue'
import type { Pair } from './api'

const LEASES = {
  held: {
    mark: 'done',
    word: marked('held##lease'),
    meaning: marked('The active host has two votes of three.'),
  },
  alone: {
    mark: 'warning',
    word: marked('acting alone'),
    meaning: marked('The active host steers the plant without a second vote.'),
  },
  none: {
    mark: 'bad',
    word: marked('not held'),
    meaning: marked('As far as this host knows, nobody holds it.'),
  },
} as const
const ARBITERS: Record<Pair['arbiter'], string> = {
  witness: marked('the witness {name}'),
  registers: marked('registers of the device {name}'),
  none: marked('none'),
}

defineProps<{ pair: Pair; stale: boolean }>()
</script>

<template>
  <section class="card stack" :aria-label="t('Lease')">
    <div class="actions">
      <h2>{{ t('Lease') }}</h2>
      <StateMark v-if="stale" kind="stale">{{ t('stale') }}</StateMark>
      <StateMark v-else :kind="LEASES[pair.lease].mark">{{ t(LEASES[pair.lease].word) }}</StateMark>
    </div>
    <p v-if="!stale">{{ t(LEASES[pair.lease].meaning) }}</p>
    <TroubleNote :text="pair.arbiter_trouble" />
    <dl class="facts">
      <dt>{{ t('Third vote') }}</dt>
      <dd>{{ t(ARBITERS[pair.arbiter], { name: pair.arbiter_name }) }}</dd>
      <dt>{{ t('Lasts##lease') }}</dt>
      <dd>{{ formatDuration(pair.takeover_ms) }}</dd>
      <dt>{{ t('Epoch') }}</dt>
      <dd>{{ formatCount(pair.epoch) }}</dd>
    </dl>
  </section>
</template>
