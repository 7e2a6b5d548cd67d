<script setup lang="ts">
import { computed } from 'vue'
import { usePolled } from '@/live/polled'
import { live } from '@/live/store'
import { hasRoleAt } from '@/login/state'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { fetchGroup } from './api'
import GroupCard from './GroupCard.vue'
import LogsCard from './LogsCard.vue'
import QueueCard from './QueueCard.vue'
import RunLog from './RunLog.vue'
import SatelliteList from './SatelliteList.vue'

const REFRESH_MS = 500

const props = defineProps<{ name: string }>()

const { data: group, error, reload } = usePolled(REFRESH_MS, () => fetchGroup(props.name))
const stale = computed(() => live.link === 'lost' || !!error.value)
const steers = computed(() => hasRoleAt('operator', props.name) && !group.value?.supervises)
</script>

<template>
  <ErrorNote v-if="live.link !== 'lost'" :text="error" />
  <template v-if="group">
    <GroupCard class="part" :group :stale :steers @changed="reload" />
    <SatelliteList :group :stale :steers />
    <div class="columns">
      <div class="stack">
        <QueueCard v-if="!group.supervises" class="part" :group :steers />
        <RunLog class="part" :group="name" />
      </div>
      <LogsCard class="part" :group="name" />
    </div>
  </template>
</template>

<style scoped>
.columns {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr));
  gap: var(--space-3);
  align-items: start;
}
.part {
  gap: var(--space-2);
  padding: var(--space-3) var(--space-4) var(--space-4);
  overflow-wrap: anywhere;
}
</style>
