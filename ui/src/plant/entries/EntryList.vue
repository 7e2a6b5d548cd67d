<script setup lang="ts">
import { computed, ref, shallowRef, watch } from 'vue'
import { RouterLink } from 'vue-router'
import { startDownload } from '@/api/download'
import { useSubmission } from '@/api/submission'
import type { Schemas } from '@/api/types'
import { formatCount } from '@/language/numbers'
import { t } from '@/language/text'
import { useFresh } from '@/live/fresh'
import { lastPart } from '@/screens/paths'
import { useQuery } from '@/shell/query'
import SearchField from '@/widgets/SearchField.vue'
import { driverOf, type Entry, plantApi, type PlantFile, type Section } from '../api'
import ProblemText from '../changes/ProblemText.vue'
import { wordsOf } from '../drivers'
import type { Keys, Schema } from '../form/shape'
import { browseLink, deviceToolLink, plantLink } from '../link'
import { SECTIONS } from '../sections'
import EntryDialog from './EntryDialog.vue'
import RemovalDialog from './RemovalDialog.vue'
import { summaryOf } from './summary'

const PAGE = 50

const props = defineProps<{ section: Section; plant: PlantFile }>()
const emit = defineEmits<{ changed: [summary: string]; stale: [] }>()

const query = useQuery()
const search = computed(() => query.read('search'))
const after = ref(0)
watch(search, () => (after.value = 0))
const { data, error } = useFresh(
  () => plantApi.entries(props.section, { search: search.value, after: after.value, limit: PAGE }),
  [search, after, () => props.plant.digest],
)
const { data: schema } = useFresh<Schema>(async (last) => last ?? plantApi.schema())

const editing = shallowRef<{ entry?: Entry; start?: Keys; digest: string }>()
const removing = ref('')
const download = useSubmission()

const edit = (what: { entry?: Entry; start?: Keys }) =>
  (editing.value = { ...what, digest: data.value?.digest ?? '' })
const copy = ({ keys }: Entry) => edit({ start: { ...keys, was: undefined } })
const exportSheet = (format: Schemas['SheetFormat']) =>
  download.submit(async () => startDownload(await plantApi.sheetAddress(format)))

function close(summary?: string): void {
  editing.value = undefined
  removing.value = ''
  if (summary) emit('changed', summary)
  else emit('stale')
}
</script>

<template>
  <div class="actions">
    <h1>{{ t(SECTIONS[section].title) }}</h1>
    <SearchField :label="t('Search names')" :text="search" @search="query.write({ search: $event })" />
    <template v-if="section === 'tags' || section === 'alarms'">
      <button :disabled="download.busy.value" @click="exportSheet('xlsx')">{{ t('Export xlsx') }}</button>
      <button :disabled="download.busy.value" @click="exportSheet('csv')">{{ t('Export CSV') }}</button>
    </template>
    <button v-if="plant.browser_edits" class="primary" :disabled="!data" @click="edit({})">
      {{ t(SECTIONS[section].add) }}
    </button>
  </div>
  <ProblemText :text="error || download.error.value" />
  <p v-if="data?.total === 0" class="empty card">
    {{ search ? t('Nothing matches.') : t(SECTIONS[section].none) }}
  </p>
  <ul v-else-if="data" class="card" :aria-label="t(SECTIONS[section].title)">
    <li v-for="entry in data.entries" :key="entry.name" :aria-label="entry.name">
      <div class="about">
        <strong>{{ entry.name }}</strong>
        <span class="quiet small" :title="entry.file"> {{ lastPart(entry.file) }}:{{ entry.line }}</span>
        <p class="keys quiet">
          <code>{{ summaryOf(entry.keys) }}</code>
        </p>
      </div>
      <div class="actions">
        <template v-if="section === 'devices'">
          <RouterLink class="button" :to="deviceToolLink('commissioning', entry.name)">{{
            t('Test##a device')
          }}</RouterLink>
          <RouterLink
            v-if="wordsOf(driverOf(entry.keys)).browsedBy"
            class="button"
            :to="browseLink(entry.name)"
            >{{ t('Browse') }}</RouterLink
          >
          <RouterLink
            v-else-if="plant.browser_edits"
            class="button"
            :to="deviceToolLink('import', entry.name)"
            >{{ t('Import tags') }}</RouterLink
          >
        </template>
        <RouterLink v-if="entry.instance" :to="plantLink('instances', entry.instance)">{{
          t('Made by {instance}', { instance: entry.instance })
        }}</RouterLink>
        <template v-else-if="plant.browser_edits">
          <button @click="edit({ entry })">{{ t('Edit') }}</button>
          <button @click="copy(entry)">{{ t('Copy') }}</button>
          <button @click="removing = entry.name">{{ t('Remove') }}</button>
        </template>
      </div>
    </li>
  </ul>
  <div v-if="data && (after > 0 || data.next)" class="actions">
    <button :disabled="after === 0" @click="after -= PAGE">{{ t('Previous') }}</button>
    <button :disabled="!data.next" @click="after += PAGE">{{ t('Next##page') }}</button>
    <span class="quiet">{{
      t('{first} to {last} of {count}', {
        first: formatCount(after + 1),
        last: formatCount(after + data.entries.length),
        count: formatCount(data.total),
      })
    }}</span>
  </div>
  <EntryDialog
    v-if="editing && schema"
    v-bind="editing"
    :section
    :plant
    :schema
    @close="close()"
    @changed="close"
  />
  <RemovalDialog v-if="removing" :section :name="removing" @close="close()" @changed="close" />
</template>

<style scoped>
ul {
  margin: 0;
  padding: 0;
}
li {
  display: flex;
  flex-wrap: wrap;
  gap: var(--space-2) var(--space-4);
  align-items: center;
  padding: var(--space-2) var(--space-3);
}
li + li {
  border-top: 1px solid var(--line);
}
.about {
  flex: 1 1 20rem;
  min-width: 0;
}
.about > span {
  margin-left: var(--space-2);
}
.keys {
  display: -webkit-box;
  overflow: hidden;
  -webkit-box-orient: vertical;
  -webkit-line-clamp: 3;
}
</style>
