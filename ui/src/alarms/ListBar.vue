<script setup lang="ts">
import { computed } from 'vue'
import type { AlarmFilter } from '@/api/routes'
import type { AlarmPage } from '@/api/types'
import { t, tn } from '@/language/text'
import { live } from '@/live/store'
import { hasRoleAt } from '@/login/state'
import StateMark from '@/widgets/StateMark.vue'
import { ACTIONS, type AlarmAction, order, wantingIn } from './orders'
import type { useSelection } from './selection'
import { countOf, WANTING } from './states'

/** `page` is what the list shows, with the filter that it was fetched by. */
const props = defineProps<{
  page?: AlarmPage & { filter: AlarmFilter }
  selection: ReturnType<typeof useSelection>
  stale: boolean
  isBehind: boolean
  narrow: boolean
}>()
const emit = defineEmits<{ acted: [] }>()

const { ticked, actions } = props.selection
const listsWanting = computed(() =>
  WANTING.filter((state) => props.page?.filter.state?.split(',').includes(state)),
)

function proposeChosen({ target }: Event): void {
  if (!(target instanceof HTMLSelectElement)) return
  props.selection.propose(target.value as AlarmAction)
  target.value = ''
}

function acknowledgeAll(): void {
  if (!props.page) return
  const { filter, summary } = props.page
  const isNarrowed = filter.priority || filter.search
  order.value = {
    action: 'acknowledge',
    subject: isNarrowed
      ? t('all that match')
      : tn(countOf(summary, listsWanting.value), 'all {count} alarm', 'all {count} alarms'),
    alarms: [],
    sightings: () => wantingIn(filter, summary.sequence),
    onDone: () => emit('acted'),
  }
}
</script>

<template>
  <div class="bar">
    <span class="quiet small clipped" role="status">{{
      ticked.size > 0
        ? t('{count} selected', { count: ticked.size })
        : page && tn(page.total, '{count} alarm', '{count} alarms')
    }}</span>
    <StateMark v-if="live.link === 'lost'" kind="stale">{{ t('stale') }}</StateMark>
    <StateMark
      v-else-if="isBehind"
      kind="view"
      :title="t('Changes wait while you point at the list. The banner stays live.')"
      >{{ t('held') }}</StateMark
    >
    <span class="space" />
    <template v-if="ticked.size > 0">
      <button
        v-if="actions.has('acknowledge')"
        class="primary"
        :disabled="stale"
        @click="selection.propose('acknowledge')"
      >
        {{ narrow ? t('Ack…') : t('Acknowledge…') }}
      </button>
      <select :aria-label="t('Other actions')" :disabled="stale" value="" @change="proposeChosen">
        <option value="" hidden>{{ t('More') }}</option>
        <option v-for="action in actions" :key="action" :value="action">
          {{ t(ACTIONS[action].verb) }}…
        </option>
      </select>
      <button @click="ticked.clear()">{{ t('Clear##the selection') }}</button>
    </template>
    <button
      v-else-if="hasRoleAt('operator', '/') && listsWanting.length > 0"
      :disabled="stale || !page?.total || countOf(page?.summary ?? null, listsWanting) === 0"
      @click="acknowledgeAll"
    >
      {{ t('Acknowledge all…') }}
    </button>
  </div>
</template>

<style scoped>
/* One line whatever it holds, so that ticking an alarm moves no row. */
.bar {
  display: flex;
  gap: var(--space-2);
  align-items: center;
  height: calc(var(--control-height) + var(--space-3));
  padding: 0 var(--space-3) var(--space-1);
  border-bottom: 1px solid var(--line);
}
.bar select {
  width: 5.5rem;
}
.space {
  flex: 1;
  margin-left: calc(-1 * var(--space-2));
}
</style>
