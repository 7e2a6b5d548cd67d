<script setup lang="ts">
import { computed, ref } from 'vue'
import { linkObstacle } from '@/commands/delivery'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { live } from '@/live/store'
import { hasRoleAt } from '@/login/state'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { fetchNodes } from './api'
import ControlDialog from './ControlDialog.vue'
import NodeRow from './NodeRow.vue'
import { outline } from './outline'

const REFRESH_MS = 1000

const { data, error, reload } = usePolled(REFRESH_MS, fetchNodes)
const rows = computed(() => outline(data.value?.nodes ?? []))
const here = computed(() => data.value?.nodes.find((node) => node.state === 'here'))
/** Fixed when the dialog opens, so that someone else's command cannot turn it round. */
const proposed = ref<'take-control' | 'return-control'>()
</script>

<template>
  <main class="page stack">
    <div class="actions">
      <h1>{{ t('Nodes') }}</h1>
      <button
        v-if="here && rows.length > 1 && hasRoleAt('operator', '/')"
        :disabled="!!linkObstacle()"
        @click="proposed = here.control ? 'return-control' : 'take-control'"
      >
        {{ here.control ? t('Return control…') : t('Take local control…') }}
      </button>
    </div>
    <ErrorNote v-if="live.link !== 'lost'" :text="error" />
    <p v-if="rows.length === 1" class="empty card">
      {{ t('This node works alone. To join it to others, give it a parent or children in the plant file.') }}
    </p>
    <table v-else-if="here" class="card" :aria-label="t('Nodes')">
      <thead>
        <tr>
          <th>{{ t('Node') }}</th>
          <th>{{ t('State') }}</th>
          <th>{{ t('Revision') }}</th>
          <th>{{ t('Lag') }}</th>
          <th>{{ t('Backlog') }}</th>
          <th>{{ t('Clock') }}</th>
          <th>{{ t('Your grant') }}</th>
          <th>{{ t('Logged in') }}</th>
        </tr>
      </thead>
      <tbody>
        <NodeRow
          v-for="{ node, depth } in rows"
          :key="node.name"
          :node
          :depth
          :here
          :stale="live.link === 'lost' || !!error"
        />
      </tbody>
    </table>
    <ControlDialog
      v-if="proposed && here"
      :action="proposed"
      :node="here.name"
      @done="reload"
      @close="proposed = undefined"
    />
  </main>
</template>
