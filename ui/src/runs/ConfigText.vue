<script setup lang="ts">
import { computed } from 'vue'
import { t } from '@/language/text'

const props = defineProps<{ config: unknown }>()

function lines(value: unknown, key: string): string[] {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    return key ? [`${key} = ${JSON.stringify(value)}`] : []
  return Object.entries(value).flatMap(([inner, item]) => lines(item, key ? `${key}.${inner}` : inner))
}

const text = computed(() => lines(props.config, '').join('\n'))
</script>

<template>
  <pre>{{ text || t('No keys.') }}</pre>
</template>

<style scoped>
pre {
  margin: 0;
  padding: var(--space-2) var(--space-3);
  border-radius: var(--radius);
  background: var(--sunken);
  font-family: var(--font-code);
  font-size: var(--text-small);
  white-space: pre-wrap;
  overflow-wrap: anywhere;
}
</style>
