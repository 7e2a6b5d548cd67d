<script setup lang="ts">
import { RouterLink } from 'vue-router'
import { formatCount } from '@/language/numbers'
import { marked, t } from '@/language/text'
import { formatMilliseconds } from '@/time/format'
import StateMark from '@/widgets/StateMark.vue'
import TroubleNote from '@/widgets/TroubleNote.vue'
import type { Replica, Replicas } from './api'

const AGREEMENTS = {
  agrees: { word: marked('agrees'), mark: 'done' },
  behind: { word: marked('behind##replica'), mark: 'warning' },
  silent: { word: marked('silent##replica'), mark: 'bad' },
  disagrees: { word: marked('disagrees'), mark: 'bad' },
} as const satisfies Record<Replica['agreement'], unknown>

defineProps<{ replica: Replica; node: Replicas; stale: boolean }>()

/** The journal has the digests in full. */
const shortened = (text: string | null) => text?.replace(/\b([0-9a-f]{12})[0-9a-f]{52,}\b/g, '$1…') ?? null
</script>

<template>
  <section class="card stack" :aria-label="t('Replica {name}', { name: replica.name })">
    <div class="actions">
      <h2>{{ replica.name }}</h2>
      <StateMark v-if="stale" kind="stale">{{ t('stale') }}</StateMark>
      <StateMark v-else :kind="AGREEMENTS[replica.agreement].mark">{{
        t(AGREEMENTS[replica.agreement].word)
      }}</StateMark>
    </div>
    <TroubleNote :text="shortened(replica.trouble)" />
    <RouterLink
      v-if="replica.agreement === 'disagrees'"
      :to="{ path: '/journal', query: { target: replica.name } }"
      >{{ t('Evidence in the journal') }}</RouterLink
    >
    <dl class="facts">
      <dt>{{ t('Height##block') }}</dt>
      <dd>{{ formatCount(replica.height) }}</dd>
      <dt>{{ t('Lag') }}</dt>
      <dd>{{ replica.lag_ms === null ? '–' : formatMilliseconds(replica.lag_ms) }}</dd>
      <dt>{{ t('Checkpoint') }}</dt>
      <dd>{{ replica.checkpoint === null ? '–' : formatCount(replica.checkpoint) }}</dd>
      <dt>{{ t('Its plant file') }}</dt>
      <dd v-if="!replica.loaded">–</dd>
      <dd v-else-if="replica.loaded === node.revision">{{ t('the one in force') }}</dd>
      <dd v-else>
        <StateMark kind="warning">{{
          t('another: {hash}', { hash: replica.loaded.slice(0, 12) })
        }}</StateMark>
      </dd>
      <dt>{{ t('Address') }}</dt>
      <dd>{{ replica.address }}</dd>
      <dt>{{ t('Version') }}</dt>
      <dd>{{ replica.version || '–' }}</dd>
    </dl>
  </section>
</template>
