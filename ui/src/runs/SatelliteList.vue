<script setup lang="ts">
import { ref } from 'vue'
import { RouterLink } from 'vue-router'
import { formatNumber } from '@/language/numbers'
import { t } from '@/language/text'
import StateMark from '@/widgets/StateMark.vue'
import type { Group } from './api'
import SatelliteDialog from './SatelliteDialog.vue'
import SatelliteState from './SatelliteState.vue'
import { importanceWord } from './steps'

const MOST_METRICS = 4

defineProps<{ group: Group; stale: boolean; steers: boolean }>()

const opened = ref<string>()

function shown(value: unknown): string {
  if (typeof value !== 'number') return String(value).slice(0, 40)
  return formatNumber(Number.isInteger(value) ? value : Number(value.toPrecision(5)))
}
</script>

<template>
  <section class="satellites" :aria-label="t('Satellites')">
    <article v-for="one in group.satellites" :key="one.name" class="card" :aria-label="one.name">
      <div class="head">
        <button class="plain name" @click="opened = one.name">{{ one.name }}</button>
        <SatelliteState :state="one.state" :stale />
      </div>
      <p class="quiet small">{{ importanceWord(one.importance) }} · {{ one.status }}</p>
      <dl v-if="one.metrics.length && !stale" class="facts small">
        <template v-for="metric in one.metrics.slice(0, MOST_METRICS)" :key="metric.name">
          <dt>{{ metric.name }}</dt>
          <dd>{{ shown(metric.value) }} {{ metric.unit }}</dd>
        </template>
      </dl>
      <RouterLink
        v-if="one.metrics.length > MOST_METRICS"
        class="small"
        :to="{ path: '/tags', query: { search: `${group.name}/${one.name}/` } }"
        >{{ t('All metrics') }}</RouterLink
      >
    </article>
    <article v-for="one in group.missing" :key="one.name" class="card" :aria-label="one.name">
      <div class="head">
        <strong>{{ one.name }}</strong>
        <StateMark :kind="one.importance === 'essential' ? 'bad' : 'stale'">{{ t('absent') }}</StateMark>
      </div>
      <p class="quiet small">{{ importanceWord(one.importance) }}</p>
    </article>
    <SatelliteDialog v-if="opened" :group :name="opened" :stale :steers @close="opened = undefined" />
  </section>
</template>

<style scoped>
.satellites {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(min(17rem, 100%), 1fr));
  gap: var(--space-3);
}
article {
  display: flex;
  flex-direction: column;
  gap: var(--space-1);
  padding: var(--space-2) var(--space-4) var(--space-3);
  overflow-wrap: anywhere;
}
.head {
  display: flex;
  gap: var(--space-2);
  align-items: center;
  justify-content: space-between;
  min-height: var(--control-height);
}
.name {
  padding: 0;
  font-weight: 600;
  text-align: left;
  text-decoration: underline;
  white-space: normal;
}
</style>
