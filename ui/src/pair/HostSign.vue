<script setup lang="ts">
import { computed } from 'vue'
import { RouterLink } from 'vue-router'
import { t } from '@/language/text'
import StateMark from '@/widgets/StateMark.vue'
import { PAIR_PATH } from './api'
import { ownHost, pairError } from './state'
import { HOST_STATES } from './words'

const state = computed(() => HOST_STATES[(!pairError.value && ownHost.value?.state) || 'unreachable'])
const label = computed(() =>
  t('This page is on host {host}: {state}', { host: ownHost.value?.name ?? '', state: t(state.value.word) }),
)
</script>

<template>
  <RouterLink v-if="ownHost" :to="PAIR_PATH" :title="label" :aria-label="label">
    <StateMark :kind="state.mark"
      ><span class="name clipped">{{ ownHost.name }}</span> · {{ t(state.word) }}</StateMark
    >
  </RouterLink>
</template>

<style scoped>
.name {
  max-width: 8rem;
}
</style>
