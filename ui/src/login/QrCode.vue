<script setup lang="ts">
import { computed, onMounted, shallowRef } from 'vue'

const props = defineProps<{ text: string; label: string }>()

const rows = shallowRef<boolean[][]>([])
const squares = computed(() =>
  rows.value.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join(''),
)

onMounted(async () => (rows.value = (await import('uqr')).encode(props.text, { border: 4 }).data))
</script>

<template>
  <!-- Black on white in both themes, since not every camera reads the reverse. -->
  <svg
    role="img"
    :aria-label="label"
    :viewBox="`0 0 ${rows.length} ${rows.length}`"
    shape-rendering="crispEdges"
  >
    <rect width="100%" height="100%" fill="white" />
    <path :d="squares" fill="black" />
  </svg>
</template>

<style scoped>
svg {
  width: 12rem;
  height: 12rem;
  margin-inline: auto;
}
</style>
