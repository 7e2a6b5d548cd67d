<script setup lang="ts">
import { computed, ref, watch } from 'vue'
import { RouterLink } from 'vue-router'
import { api } from '@/api/routes'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { live } from '@/live/store'
import { hasNodes } from '@/nodes/api'
import { useQuery } from '@/shell/query'
import { formatTime } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import StateMark from '@/widgets/StateMark.vue'
import EventSummary from './EventSummary.vue'
import JournalExport from './JournalExport.vue'
import JournalFilters from './JournalFilters.vue'
import { linkOf } from './link'
import { KIND_WORDS } from './words'

const REFRESH_MS = 2000
const PAGE_SIZE = 100
const NOTABLE_KINDS = ['denied', 'login-failed', 'seal-broken']

const query = useQuery()
/** The cursors that led to the page in view. */
const trail = ref<string[]>([])

const filter = computed(() => ({
  target: query.read('target'),
  path: query.read('path'),
  kind: query.read('kind'),
  user: query.read('user'),
  from: query.read('from'),
  to: query.read('to'),
}))
const { data, error, reload } = usePolled(REFRESH_MS, () =>
  api.newestEvents({ ...filter.value, after: trail.value.at(-1), limit: PAGE_SIZE }),
)

watch(filter, () => (trail.value = []))
watch(trail, reload)
</script>

<template>
  <main class="page stack">
    <div class="actions">
      <h1>{{ t('Journal') }}</h1>
      <JournalExport :filter />
    </div>
    <JournalFilters :filter @change="query.write" />
    <ErrorNote :text="error" />
    <p v-if="data?.events.length === 0" class="empty card">{{ t('No event matches.') }}</p>
    <table v-else-if="data" class="card" :aria-label="t('Events, newest first')">
      <thead>
        <tr>
          <th>{{ t('Time') }}</th>
          <th v-if="hasNodes">{{ t('Node') }}</th>
          <th>{{ t('Kind') }}</th>
          <th>{{ t('Target') }}</th>
          <th>{{ t('User') }}</th>
          <th>{{ t('What happened') }}</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="event in data.events" :key="event.number">
          <td class="quiet nowrap" :title="event.time">{{ formatTime(event.time) }}</td>
          <td v-if="hasNodes" class="nowrap" :data-label="t('Node')">
            {{ event.node ?? live.status?.node }}
          </td>
          <td class="nowrap" :data-label="t('Kind')">
            <StateMark v-if="NOTABLE_KINDS.includes(event.kind)" kind="warning">{{
              t(KIND_WORDS[event.kind])
            }}</StateMark>
            <template v-else>{{ t(KIND_WORDS[event.kind]) }}</template>
          </td>
          <td class="name" :data-label="t('Target')">
            <RouterLink v-if="linkOf(event)" :to="linkOf(event) ?? ''">{{ event.target }}</RouterLink>
            <template v-else>{{ event.target }}</template>
          </td>
          <td class="name" :data-label="t('User')">{{ event.user }}</td>
          <td><EventSummary :event /></td>
        </tr>
      </tbody>
    </table>
    <div v-if="trail.length > 0 || data?.next" class="actions">
      <button :disabled="trail.length === 0" @click="trail = trail.slice(0, -1)">{{ t('Newer') }}</button>
      <button
        :disabled="!data?.next || data.next === trail.at(-1)"
        @click="trail = [...trail, data?.next ?? '']"
      >
        {{ t('Older') }}
      </button>
    </div>
  </main>
</template>

<style scoped>
.name {
  min-width: 8rem;
}
</style>
