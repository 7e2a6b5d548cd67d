<script setup lang="ts">
import { computed, ref, useTemplateRef, watch } from 'vue'
import { useRoute } from 'vue-router'
import type { AlarmFilter } from '@/api/routes'
import type { Alarm } from '@/api/types'
import { t } from '@/language/text'
import { live } from '@/live/store'
import { hasRoleAt } from '@/login/state'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { useViewport } from '@/widgets/viewport'
import AlarmRow from './AlarmRow.vue'
import { useHold } from './hold'
import ListBar from './ListBar.vue'
import { useListing } from './listing'
import { actionsFor, propose } from './orders'
import { useSelection } from './selection'
import { rowKey } from './states'

const ROW_SIZES = { mouse: 32, touch: 42, narrow: 48, narrowBelow: 860 }

const props = defineProps<{ filter: AlarmFilter; opened: string; emptyText: string }>()
const emit = defineEmits<{ open: [path: string] }>()

const route = useRoute()
const scroller = useTemplateRef<HTMLElement>('scroller')
const size = ref(0)
const cursor = ref(0)
const {
  height,
  isNarrow,
  rowHeight,
  first,
  count,
  rowsInView,
  listHeight,
  firstRowTop,
  measure,
  scrollToRow,
} = useViewport(scroller, () => size.value, ROW_SIZES)
const { isHeld, hold, release, listeners } = useHold()
const { data, error, isBehind, rows, at, reload } = useListing(
  () => props.filter,
  () => ({ first: first.value, count: count.value }),
  () => isHeld.value,
)
const selection = useSelection(catchUp)
const { ticked, actions, toggle } = selection

const stale = computed(() => live.link !== 'up' || !!error.value)
const tick = (alarm: Alarm) =>
  hasRoleAt('operator', alarm.path, alarm.tag) && toggle(alarm, data.value?.summary.sequence ?? 0)
const linkTo = (alarm: Alarm) => ({ query: { ...route.query, alarm: alarm.path, at: undefined } })

watch(data, (now, before) => {
  size.value = now?.total ?? 0
  // The cursor stays with its alarm, as long as that is in view.
  const path = before?.alarms[cursor.value - before.after]?.path
  const row = rows.value.find(({ alarm }) => alarm && alarm.path === path)
  cursor.value = Math.max(0, Math.min(row?.index ?? cursor.value, size.value - 1))
})
watch(
  () => JSON.stringify(props.filter),
  () => {
    ticked.clear()
    moveTo(0)
  },
)

/** The user's own command shows at once, even while the pointer moves on. */
function catchUp(): void {
  release()
  void reload()
}

function moveTo(index: number): void {
  cursor.value = Math.max(0, Math.min(index, size.value - 1))
  scrollToRow(cursor.value)
}

/** A key opens the dialog, which names the alarm, as the one under the cursor may have just changed. */
function acknowledgeByKey(alarm: Alarm | undefined): void {
  if (actions.value.has('acknowledge')) selection.propose('acknowledge')
  else if (alarm && actionsFor(alarm).includes('acknowledge')) propose('acknowledge', alarm, catchUp)
}

function onKey(event: KeyboardEvent): void {
  if (event.altKey || event.metaKey || event.ctrlKey) return
  if (event.target !== scroller.value && ['Enter', ' '].includes(event.key)) return
  const alarm = at(cursor.value)
  const keys: Record<string, () => unknown> = {
    ArrowDown: () => moveTo(cursor.value + 1),
    ArrowUp: () => moveTo(cursor.value - 1),
    PageDown: () => moveTo(cursor.value + rowsInView.value),
    PageUp: () => moveTo(cursor.value - rowsInView.value),
    Home: () => moveTo(0),
    End: () => moveTo(Infinity),
    Enter: () => alarm && emit('open', alarm.path),
    ' ': () => alarm && tick(alarm),
    a: () => acknowledgeByKey(alarm),
    Escape: () => ticked.clear(),
  }
  const action = keys[event.key]
  if (!action) return
  event.preventDefault()
  if (event.target !== scroller.value) scroller.value?.focus()
  hold()
  action()
}

defineExpose({ focus: () => scroller.value?.focus(), catchUp })
</script>

<template>
  <ListBar :page="data" :selection :stale :is-behind :narrow="isNarrow" @acted="catchUp" />
  <ErrorNote v-if="live.link !== 'lost'" class="error" :text="error" />
  <p v-if="data && size === 0 && !stale" class="empty">{{ emptyText }}</p>
  <div
    ref="scroller"
    class="scroller"
    role="grid"
    :aria-label="t('Alarms')"
    aria-multiselectable="true"
    tabindex="0"
    :aria-rowcount="size"
    :aria-activedescendant="rows.some(({ index }) => index === cursor) ? `alarm-row-${cursor}` : undefined"
    @scroll.passive="measure"
    @keydown="onKey"
    v-on="listeners"
  >
    <div class="list" role="none" :style="{ height: `${listHeight}px` }">
      <div role="none" :style="{ transform: `translateY(${firstRowTop}px)` }">
        <div
          v-for="{ index, alarm } in rows"
          :id="`alarm-row-${index}`"
          :key="index"
          class="row"
          role="row"
          :class="{ cursor: index === cursor, opened: alarm?.path === opened }"
          :style="{ height: `${rowHeight}px` }"
          :aria-rowindex="index + 1"
          :aria-selected="!!alarm && ticked.has(alarm.path)"
          @click="cursor = index"
        >
          <!-- A notice above the list changes its height, and moves every row. -->
          <AlarmRow
            v-if="alarm"
            :key="`${height} ${rowKey(alarm, index)}`"
            role="gridcell"
            :alarm
            :stale
            :narrow="isNarrow"
            :to="linkTo(alarm)"
            untabbed
            @acted="catchUp"
          >
            <label v-if="hasRoleAt('operator', alarm.path, alarm.tag)" class="tick">
              <input
                type="checkbox"
                tabindex="-1"
                :aria-label="t('Select {path}', { path: alarm.path })"
                :checked="ticked.has(alarm.path)"
                @change="tick(alarm)"
              />
            </label>
          </AlarmRow>
          <span v-else class="coming quiet" role="gridcell">…</span>
        </div>
      </div>
    </div>
  </div>
</template>

<style scoped>
.error {
  padding: var(--space-3);
}
.scroller {
  flex: 1 1 0;
  outline: none;
  overflow: hidden auto;
  overflow-anchor: none;
  scrollbar-gutter: stable;
}
.list {
  overflow: clip;
}
.row {
  display: grid;
  grid-template: minmax(0, 1fr) / minmax(0, 1fr);
  border-bottom: 1px solid var(--line);
}
.opened {
  background: var(--selected);
  box-shadow: inset 0 0 0 1px var(--strong);
  padding: 1px;
}
.scroller:focus-visible .cursor {
  outline: 2px solid var(--strong);
  outline-offset: -2px;
}
.tick {
  display: flex;
  align-items: center;
  align-self: stretch;
  margin-inline: calc(-1 * var(--space-3)) calc(-1 * var(--space-2));
  padding-inline: var(--space-3) var(--space-2);
}
.coming {
  align-self: center;
  padding-left: var(--space-4);
}
</style>
