<script setup lang="ts">
import { computed, ref, shallowReactive, shallowRef } from 'vue'
import { useSubmission } from '@/api/submission'
import { formatCount } from '@/language/numbers'
import { t, tn } from '@/language/text'
import ErrorNote from '@/widgets/ErrorNote.vue'
import SearchField from '@/widgets/SearchField.vue'
import { plantApi, type RawAnswer, type Terms } from '../api'
import ChangeDialog from '../changes/ChangeDialog.vue'
import { identityOf, type Pick, type Row, tagsOf } from './picking'

interface Place {
  at: string
  name: string
}

const TOP = '/'
const MOST_SHOWN = 200
const MOST_READ = 125

/** `label` says what the field that narrows the list takes. */
const props = defineProps<{ device: string; label: string; mayAdd: boolean; startsOpen: boolean }>()
const emit = defineEmits<{ changed: [summary: string] }>()

const typed = ref('')
const search = ref('')
const folder = ref(props.device)
const trail = shallowRef<Place[]>([])
const answer = shallowRef<RawAnswer>()
const picks = shallowReactive(new Map<string, Pick>())
const adding = shallowRef<(terms: Terms) => ReturnType<typeof plantApi.addTags>>()
const { busy, error, submit } = useSubmission()

const open = (places: Place[]) =>
  submit(async () => {
    answer.value = await plantApi.read({ device: props.device, at: places.at(-1)?.at, count: MOST_READ })
    trail.value = places
    search.value = ''
  })
const browse = () => open([{ at: typed.value.trim() || TOP, name: props.device }])
if (props.startsOpen) void browse()

const rows = computed(() => {
  const wanted = search.value.toLowerCase()
  return (answer.value?.rows ?? []).filter(({ name, at }) => `${name} ${at}`.toLowerCase().includes(wanted))
})
const values = computed(() => rows.value.filter(({ readings }) => readings.length > 0))
const isPicked = (row: Row) => picks.has(identityOf(row))

function pick(some: Row[], event: Event): void {
  const above = trail.value.slice(1).map(({ name }) => name)
  for (const row of some) {
    if ((event.target as HTMLInputElement).checked) picks.set(identityOf(row), { row, above })
    else picks.delete(identityOf(row))
  }
}

function add(): void {
  const tags = tagsOf([...picks.values()], props.device, folder.value)
  adding.value = (terms) => plantApi.addTags(tags, terms)
}

function added(summary: string): void {
  adding.value = undefined
  picks.clear()
  emit('changed', summary)
}
</script>

<template>
  <section>
    <h2>{{ t('What the device has') }}</h2>
    <form class="actions" @submit.prevent="browse">
      <label class="field grows"
        >{{ label
        }}<input v-model="typed" :placeholder="t('Everything')" autocapitalize="none" spellcheck="false"
      /></label>
      <button :class="{ primary: !answer }" :disabled="busy">{{ busy ? t('Reading…') : t('Browse') }}</button>
    </form>
    <ErrorNote :text="error || answer?.trouble || ''" />
    <template v-if="answer">
      <nav class="actions" :aria-label="t('Folders')">
        <template v-for="(place, depth) in trail" :key="depth">
          <strong v-if="depth === trail.length - 1">{{ place.name }}</strong>
          <template v-else>
            <button :disabled="busy" @click="open(trail.slice(0, depth + 1))">{{ place.name }}</button>›
          </template>
        </template>
        <SearchField
          v-if="answer.rows.length > 10"
          :label="t('Search names')"
          :text="search"
          @search="search = $event"
        />
      </nav>
      <p v-if="rows.length === 0 && !answer.trouble" class="quiet">{{ t('Nothing was found here.') }}</p>
      <label v-if="mayAdd && values.length > 1">
        <input type="checkbox" :checked="values.every(isPicked)" @change="pick(values, $event)" />
        {{ t('Choose all {count}', { count: formatCount(values.length) }) }}
      </label>
      <ul v-if="rows.length > 0" :aria-label="t('What the device has')">
        <li v-for="row in rows.slice(0, MOST_SHOWN)" :key="identityOf(row)">
          <label v-if="row.readings[0]" class="name">
            <input v-if="mayAdd" type="checkbox" :checked="isPicked(row)" @change="pick([row], $event)" />
            {{ row.name }}
          </label>
          <span v-else-if="!row.folder" class="name quiet">{{ row.name }}</span>
          <button v-else class="name" :disabled="busy" @click="open([...trail, row])">
            {{ row.name }} ›
          </button>
          <span class="value clipped">
            <template v-if="row.readings[0]">{{ row.readings[0].value ?? '—' }} {{ row.keys.unit }}</template>
          </span>
          <code class="quiet small">{{ [row.readings[0]?.type, row.at].filter(Boolean).join(' · ') }}</code>
        </li>
      </ul>
      <p v-if="rows.length > MOST_SHOWN" class="quiet">
        {{
          t('The first {shown} of {count} are shown. Search to see others.', {
            shown: MOST_SHOWN,
            count: formatCount(rows.length),
          })
        }}
      </p>
    </template>
    <form v-if="picks.size > 0" class="actions" @submit.prevent="add">
      <label class="field"
        >{{ t('Into the folder') }}<input v-model="folder" autocapitalize="none" spellcheck="false"
      /></label>
      <button class="primary">{{ tn(picks.size, 'Add {count} as a tag…', 'Add {count} as tags…') }}</button>
    </form>
    <ChangeDialog
      v-if="adding"
      :title="t('Add tags')"
      :attempt="adding"
      @close="adding = undefined"
      @changed="added"
    />
  </section>
</template>

<style scoped>
form {
  align-items: end;
}
.grows {
  flex: 0 1 28rem;
}
ul {
  max-height: 60vh;
  margin: 0;
  padding: 0;
  overflow-y: auto;
}
li {
  display: grid;
  grid-template-columns: minmax(0, 2fr) minmax(0, 1fr) minmax(0, 2fr);
  gap: 0 var(--space-3);
  align-items: center;
  padding: var(--space-1) 0;
  border-top: 1px solid var(--line);
}
.name {
  justify-self: start;
  max-width: 100%;
  overflow-wrap: anywhere;
  white-space: normal;
}
.value {
  font-variant-numeric: tabular-nums;
  text-align: right;
}
code {
  overflow-wrap: anywhere;
}

@media (width < 40rem) {
  li {
    grid-template-columns: minmax(0, 3fr) minmax(0, 2fr);
  }
  code {
    grid-column: 1 / -1;
  }
}
</style>
