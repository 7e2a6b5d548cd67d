<script setup lang="ts">
import { computed, reactive } from 'vue'
import OrderDialog from '@/commands/OrderDialog.vue'
import { formatCount } from '@/language/numbers'
import { t } from '@/language/text'
import type { Group, Scan } from './api'
import { countPoints, type ParameterDraft, readParameter } from './scan'

const EXAMPLES = '1; 2; 5  |  10..50 by 10'

const props = defineProps<{ group: Group }>()
const emit = defineEmits<{ close: [] }>()

const draft = reactive({
  name: 'scan',
  metric: '',
  duration: '1m',
  count: 1000,
  repeat: 1,
  parameters: [] as ParameterDraft[],
})
const names = computed(() =>
  props.group.satellites.filter(({ state }) => state !== 'DEAD').map(({ name }) => name),
)
const metrics = computed(() =>
  props.group.satellites.flatMap(({ name, metrics }) =>
    metrics.filter(({ value }) => typeof value === 'number').map((metric) => `${name}/${metric.name}`),
  ),
)
const parameters = computed(() => draft.parameters.flatMap((parameter) => readParameter(parameter) ?? []))
const runs = computed(() =>
  parameters.value.reduce((count, one) => count * countPoints(one), draft.repeat || 1),
)
const scan = computed((): Scan => {
  const [satellite = '', ...metric] = draft.metric.split('/')
  const end = draft.metric
    ? { until: { satellite, metric: metric.join('/'), count: draft.count } }
    : { duration: draft.duration }
  return { name: draft.name, repeat: draft.repeat, parameters: parameters.value, ...end }
})

function check({ target }: Event, parameter: ParameterDraft): void {
  const cure = t('Write a list such as 1; 2; 5, or a range such as 10..50 by 10.')
  if (target instanceof HTMLInputElement)
    target.setCustomValidity(readParameter({ ...parameter, values: target.value }) ? '' : cure)
}
</script>

<template>
  <OrderDialog
    :title="t('Add runs to the queue')"
    :verb="t('Add to the queue')"
    :proposal="{ action: 'enqueue', target: group.name }"
    :details="{ value: scan }"
    @close="emit('close')"
  >
    <div class="row">
      <label class="field">
        {{ t('Name') }}
        <input
          v-model.trim="draft.name"
          required
          maxlength="100"
          pattern="[\p{L}\p{N}_\-]+"
          :title="t('Letters, digits, _ and -')"
        />
      </label>
      <label class="field">
        {{ t('Runs at each point') }}
        <input v-model.number="draft.repeat" type="number" required min="1" max="10000" />
      </label>
      <label class="field">
        {{ t('Each run ends by') }}
        <select v-model="draft.metric">
          <option value="">{{ t('time##end of a run') }}</option>
          <option v-for="metric in metrics" :key="metric">{{ metric }}</option>
        </select>
      </label>
      <label v-if="draft.metric" class="field">
        {{ t('Count to reach') }}
        <input v-model.number="draft.count" type="number" step="any" required />
      </label>
      <label v-else class="field">
        {{ t('Duration') }}
        <input v-model.trim="draft.duration" required pattern="\d.*[a-z]" />
      </label>
    </div>
    <fieldset
      v-for="(parameter, index) in draft.parameters"
      :key="index"
      class="row"
      :aria-label="t('Parameter {number}', { number: index + 1 })"
    >
      <label class="field">
        {{ t('Satellite') }}
        <select v-model="parameter.satellite">
          <option v-for="name in names" :key="name">{{ name }}</option>
        </select>
      </label>
      <label class="field">
        {{ t('Key##configuration') }}
        <input v-model="parameter.key" required autocapitalize="off" />
      </label>
      <label class="field wide">
        {{ t('Values: a list, or a range') }}
        <input
          v-model="parameter.values"
          required
          :placeholder="EXAMPLES"
          @input="check($event, parameter)"
        />
      </label>
    </fieldset>
    <div class="actions">
      <button
        type="button"
        @click="draft.parameters.push({ satellite: names[0] ?? '', key: '', values: '' })"
      >
        {{ t('Scan a parameter') }}
      </button>
      <button v-if="draft.parameters.length" type="button" @click="draft.parameters.pop()">
        {{ t('Remove the last') }}
      </button>
    </div>
    <p>
      {{
        t('Runs in all: {runs}. They begin as soon as the group is launched.', {
          runs: Number.isFinite(runs) ? formatCount(runs) : '–',
        })
      }}
    </p>
  </OrderDialog>
</template>

<style scoped>
.row {
  display: grid;
  grid-template-columns: repeat(2, minmax(0, 1fr));
  gap: var(--space-2) var(--space-3);
  align-items: end;
  min-width: 0;
}
fieldset {
  margin: 0;
  padding: var(--space-3) 0 0;
  border: 0;
  border-top: 1px solid var(--line);
}
.wide {
  grid-column: 1 / -1;
}
</style>
