<script setup lang="ts">
import StateMark from '@/widgets/StateMark.vue'

/** States keep Constellation's own names in every language. */
defineProps<{ state: string; stale?: boolean }>()

const MARKS: Record<string, 'bad' | 'warning' | 'done'> = {
  ERROR: 'bad',
  DEAD: 'bad',
  SAFE: 'warning',
  interrupting: 'warning',
  RUN: 'done',
}
</script>

<template>
  <StateMark v-if="stale || MARKS[state]" :kind="stale ? 'stale' : (MARKS[state] ?? 'stale')">{{
    state
  }}</StateMark>
  <strong v-else>{{ state }}</strong>
</template>
