<script setup lang="ts">
import { computed, onScopeDispose, ref } from 'vue'
import { linkObstacle } from '@/commands/delivery'
import { t } from '@/language/text'
import { live } from '@/live/store'
import { hasRole } from '@/login/state'
import ErrorNote from '@/widgets/ErrorNote.vue'
import CopyCard from './CopyCard.vue'
import HostCard from './HostCard.vue'
import LeaseCard from './LeaseCard.vue'
import PromotionDialog from './PromotionDialog.vue'
import { isPaired, ownHost, pair, pairError, pollPair, reloadPair } from './state'
import SwitchoverDialog from './SwitchoverDialog.vue'

const REFRESH_MS = 1000

const proposed = ref<'switchover' | 'promotion'>()
const stale = computed(() => !!pairError.value)
const obstacle = computed(() => pair.value?.switchover_obstacle || linkObstacle())

pollPair()
const timer = setInterval(() => document.hidden || pollPair(), REFRESH_MS)
onScopeDispose(() => clearInterval(timer))
</script>

<template>
  <main class="page">
    <div class="column stack">
      <div class="actions">
        <h1>{{ t('Pair') }}</h1>
        <button
          v-if="pair?.promotion_warning && hasRole('admin')"
          :disabled="stale"
          @click="proposed = 'promotion'"
        >
          {{ t('Let this host act alone…') }}
        </button>
        <button
          v-if="pair && hasRole('engineer')"
          :disabled="!!obstacle"
          :aria-describedby="obstacle ? 'switchover-obstacle' : undefined"
          @click="proposed = 'switchover'"
        >
          {{ t('Switch over…') }}
        </button>
      </div>
      <ErrorNote v-if="live.link !== 'lost'" :text="pairError" />
      <template v-if="pair">
        <p v-if="obstacle && hasRole('engineer')" id="switchover-obstacle" class="quiet">
          {{ t('No switchover now. {obstacle}', { obstacle }) }}
        </p>
        <div class="cards">
          <HostCard v-for="host in pair.hosts" :key="host.name" :host :stale />
          <LeaseCard :pair :stale />
          <CopyCard :copy="pair.copy" :stale />
        </div>
        <p v-if="pair.promotion_warning && !hasRole('admin')" class="quiet">
          {{ t('An admin can let this host act alone.') }}
        </p>
        <SwitchoverDialog
          v-if="proposed === 'switchover'"
          :pair
          @done="reloadPair"
          @close="proposed = undefined"
        />
        <PromotionDialog
          v-if="proposed === 'promotion'"
          :host="ownHost?.name ?? ''"
          :other="pair.hosts.find((host) => !host.here)?.name ?? ''"
          :warning="pair.promotion_warning"
          @done="reloadPair"
          @close="proposed = undefined"
        />
      </template>
      <p v-else-if="live.status && !isPaired" class="empty card">
        {{ t('This node has one host. To give it a standby, add a pair to the plant file.') }}
      </p>
    </div>
  </main>
</template>

<style scoped>
.cards {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(min(21rem, 100%), 1fr));
  gap: var(--space-3);
}
.cards > * {
  gap: var(--space-2);
  padding: var(--space-3) var(--space-4) var(--space-4);
}
</style>
