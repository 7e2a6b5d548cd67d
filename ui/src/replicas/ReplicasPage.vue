<script setup lang="ts">
import { computed } from 'vue'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { live } from '@/live/store'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { fetchReplicas, hasReplicas } from './api'
import GatewayList from './GatewayList.vue'
import QuorumCard from './QuorumCard.vue'
import ReplicaCard from './ReplicaCard.vue'

const REFRESH_MS = 1000

const { data, error } = usePolled(REFRESH_MS, fetchReplicas)
const stale = computed(() => live.link === 'lost' || !!error.value)
</script>

<template>
  <main class="page">
    <div class="stack">
      <h1>{{ t('Replicas') }}</h1>
      <p v-if="live.status && !hasReplicas" class="empty card">
        {{ t('This node has no replicas. To give it some, make it a bft node in the plant file.') }}
      </p>
      <ErrorNote v-else-if="live.link !== 'lost'" :text="error" />
      <template v-if="data">
        <div class="cards">
          <QuorumCard :node="data" :stale />
          <GatewayList :gateways="data.gateways" :stale="stale || !data.has_quorum" />
        </div>
        <div class="cards narrow">
          <ReplicaCard v-for="replica in data.replicas" :key="replica.name" :replica :node="data" :stale />
        </div>
      </template>
    </div>
  </main>
</template>

<style scoped>
.cards {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(min(21rem, 100%), 1fr));
  gap: var(--space-3);
}
.narrow {
  grid-template-columns: repeat(auto-fit, minmax(min(18rem, 100%), 1fr));
}
.cards > * {
  gap: var(--space-2);
  padding: var(--space-3) var(--space-4) var(--space-4);
  overflow-wrap: anywhere;
}
</style>
