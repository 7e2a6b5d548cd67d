<script setup lang="ts">
import { computed } from 'vue'
import { formatCount } from '@/language/numbers'
import { t } from '@/language/text'
import { formatMilliseconds } from '@/time/format'
import StateMark from '@/widgets/StateMark.vue'
import type { Replicas } from './api'

const props = defineProps<{ node: Replicas; stale: boolean }>()

const sound = computed(() => props.node.replicas.filter(({ agreement }) => agreement === 'agrees').length)
const spare = computed(() => Math.max(0, sound.value - props.node.quorum))
</script>

<template>
  <section class="card stack" :aria-label="t('Quorum')">
    <div class="actions">
      <h2>{{ t('Quorum') }}</h2>
      <StateMark v-if="stale" kind="stale">{{ t('stale') }}</StateMark>
      <StateMark v-else-if="!node.has_quorum" kind="bad">{{ t('lost##quorum') }}</StateMark>
      <StateMark v-else-if="!spare" kind="warning">{{ t('none to spare') }}</StateMark>
      <StateMark v-else kind="done">{{ t('held##quorum') }}</StateMark>
    </div>
    <p v-if="!stale">
      {{
        t('Sound replicas: {sound} of {all}. It takes {quorum} to go on.', {
          sound,
          all: node.replicas.length,
          quorum: node.quorum,
        })
      }}
    </p>
    <dl class="facts">
      <dt>{{ t('Height##block') }}</dt>
      <dd>{{ formatCount(node.height) }}</dd>
      <dt>{{ t('Round trip') }}</dt>
      <dd>{{ node.round_trip_ms === null ? '–' : formatMilliseconds(node.round_trip_ms) }}</dd>
      <dt>{{ t('Revision') }}</dt>
      <dd>{{ node.revision.slice(0, 12) }}</dd>
    </dl>
  </section>
</template>
