<script setup lang="ts">
import { t } from '@/language/text'
import StateMark from '@/widgets/StateMark.vue'
import type { RunSummary } from './api'

defineProps<{ run: RunSummary }>()
</script>

<template>
  <StateMark v-if="run.ending === 'aborted'" kind="bad">{{ t('aborted') }}</StateMark>
  <StateMark v-else-if="run.degraded" kind="warning">{{ t('degraded') }}</StateMark>
  <StateMark v-else-if="run.ending === 'unobserved'" kind="uncertain">{{ t('end not seen') }}</StateMark>
  <StateMark v-else-if="run.ending" kind="done">{{ t('completed') }}</StateMark>
  <strong v-else>{{ t('under way##run') }}</strong>
</template>
