<script setup lang="ts">
import LineIcon from '@/widgets/LineIcon.vue'

defineProps<{ text: string | null }>()
</script>

<template>
  <p v-if="text" class="trouble"><LineIcon name="warning" />{{ text }}</p>
</template>

<style scoped>
.trouble {
  display: flex;
  gap: var(--space-2);
  padding: var(--space-2);
  border-radius: var(--radius);
  background: var(--warning-fill);
  color: var(--warning);
}
svg {
  margin-top: 0.2em;
}
</style>
