<script setup lang="ts">
import { shallowRef } from 'vue'
import type { Proposal } from '@/commands/confirmation'
import OrderDialog from '@/commands/OrderDialog.vue'
import { t } from '@/language/text'
import TroubleNote from '@/widgets/TroubleNote.vue'
import type { Group, Scan } from './api'
import ScanDialog from './ScanDialog.vue'

const props = defineProps<{ group: Group; steers: boolean }>()

const proposed = shallowRef<'scan' | { verb: string; meaning: string; proposal: Proposal }>()

function propose(action: Proposal['action'], verb: string, meaning: string, value?: number): void {
  proposed.value = { verb, meaning, proposal: { action, target: props.group.name, value } }
}

function describe({ parameters = [], duration, until }: Scan): string {
  const end = until ? `${until.satellite}/${until.metric} ≥ ${until.count}` : duration
  return [...parameters.map(({ satellite, key }) => `${satellite}/${key}`), end].join(' · ')
}
</script>

<template>
  <section class="card stack" :aria-label="t('Queue')">
    <h2>{{ t('Queue') }}</h2>
    <TroubleNote :text="group.queue.paused && t('Paused. {reason}', { reason: group.queue.paused })" />
    <p v-if="!group.queue.entries.length" class="quiet">{{ t('No run is waiting.') }}</p>
    <p v-else-if="!group.queue.paused && !group.run && !group.busy && group.state !== 'ORBIT'" class="quiet">
      {{ t('It waits for the group to be launched.') }}
    </p>
    <div v-for="entry in group.queue.entries" :key="entry.number" class="entry">
      <div>
        <strong>{{ entry.scan.name }}</strong>
        {{ t('{done} of {runs} done', { done: entry.done, runs: entry.runs }) }}
        <progress :value="entry.done" :max="entry.runs" :aria-label="entry.scan.name" />
        <p class="quiet small">{{ describe(entry.scan) }}</p>
      </div>
      <button
        v-if="steers"
        @click="
          propose(
            'dequeue',
            t('Remove'),
            t('Takes {name} out of the queue, and stops its run.', { name: entry.scan.name }),
            entry.number,
          )
        "
      >
        {{ t('Remove') }}…
      </button>
    </div>
    <div v-if="steers" class="actions">
      <button @click="proposed = 'scan'">{{ t('Add runs…') }}</button>
      <button
        v-if="group.queue.paused"
        @click="propose('resume', t('Resume'), t('The next run starts at once.'))"
      >
        {{ t('Resume') }}…
      </button>
      <button
        v-else-if="group.queue.entries.length"
        @click="propose('pause', t('Pause'), t('The open run is finished, and no other starts.'))"
      >
        {{ t('Pause') }}…
      </button>
    </div>
    <ScanDialog v-if="proposed === 'scan'" :group @close="proposed = undefined" />
    <OrderDialog
      v-else-if="proposed"
      :title="t('Queue')"
      :verb="proposed.verb"
      :proposal="proposed.proposal"
      @close="proposed = undefined"
    >
      <p>{{ proposed.meaning }}</p>
    </OrderDialog>
  </section>
</template>

<style scoped>
.entry {
  display: grid;
  grid-template-columns: minmax(0, 1fr) auto;
  gap: var(--space-3);
  align-items: center;
}
progress {
  display: block;
  width: 100%;
  accent-color: var(--strong);
}
</style>
