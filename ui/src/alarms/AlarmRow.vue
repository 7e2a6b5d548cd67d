<script setup lang="ts">
import { computed, onUnmounted, ref } from 'vue'
import { RouterLink, type RouteLocationRaw } from 'vue-router'
import type { Alarm } from '@/api/types'
import { t } from '@/language/text'
import { hostNow } from '@/time/clock'
import { formatRecent, formatTime } from '@/time/format'
import { acknowledge, ACTIONS, actionsFor, propose } from './orders'
import PriorityMark from './PriorityMark.vue'
import { alarmLink, STATE_WORDS, titleOf } from './states'

/** About as long as it takes to see that a row has changed, and hold back a click. */
const SETTLING_MS = 600

/** Its key is `rowKey`, so another alarm in this place is a new row, which takes no click at first. */
const props = defineProps<{
  alarm: Alarm
  stale: boolean
  narrow?: boolean
  to?: RouteLocationRaw
  /** In a list that has keys of its own. */
  untabbed?: boolean
}>()
const emit = defineEmits<{ acted: [] }>()

const settling = ref(true)
const missed = ref(false)
const busy = ref(false)
const timer = setTimeout(() => (settling.value = false), SETTLING_MS)
onUnmounted(() => clearTimeout(timer))

const action = computed(() =>
  actionsFor(props.alarm).find((action) => action !== 'shelve' && action !== 'remove-from-service'),
)
const time = computed(() => props.alarm.set_aside?.time ?? props.alarm.raised)
const note = computed(() => {
  const { set_aside, shelved_until, state, active, detail } = props.alarm
  const until = shelved_until && t('until {time}', { time: formatRecent(shelved_until, hostNow.value) })
  const isAside = !!set_aside || state === 'suppressed'
  return (
    isAside ? [active && t('present##a condition'), until, set_aside?.user, set_aside?.comment] : [detail]
  )
    .filter(Boolean)
    .join(' · ')
})

async function act(): Promise<void> {
  if (!action.value || settling.value || busy.value || props.stale) return
  if (action.value !== 'acknowledge') return propose(action.value, props.alarm, () => emit('acted'))
  busy.value = true
  await acknowledge(props.alarm)
  busy.value = false
  emit('acted')
}

function screen(event: MouseEvent): void {
  missed.value = settling.value && event.detail < 2
  if (!settling.value && event.detail < 2) return
  event.preventDefault()
  event.stopPropagation()
}
</script>

<template>
  <div
    class="alarm"
    :class="[alarm.priority, alarm.state, { stale, narrow, settling }]"
    :data-alarm="alarm.path"
    @click.capture="screen"
  >
    <slot />
    <RouterLink
      class="about"
      :tabindex="untabbed ? -1 : undefined"
      :to="to ?? alarmLink(alarm.path)"
      :title="`${titleOf(alarm)}\n${alarm.path}\n${note}`"
    >
      <PriorityMark :priority="alarm.priority" :state="alarm.state" :stale />
      <time class="small" :title="time ? formatTime(time) : undefined">{{
        time && formatRecent(time, hostNow)
      }}</time>
      <span class="title clipped">{{ titleOf(alarm) }}</span>
      <span class="path clipped quiet small">{{ alarm.path }}</span>
      <span v-if="missed" class="note clipped small" role="status"
        ><strong>{{ t('It had just moved. Click again.') }}</strong></span
      >
      <span v-else class="note clipped small">{{ note }}</span>
      <span class="state small"
        >{{ t(STATE_WORDS[alarm.state])
        }}<b v-if="alarm.latched && !alarm.active" class="latch">{{ t('latched') }}</b></span
      >
    </RouterLink>
    <span class="act">
      <button
        v-if="action"
        :tabindex="untabbed ? -1 : undefined"
        class="small"
        :disabled="stale || busy"
        :aria-label="t(ACTIONS[action].verb)"
        @click="act"
      >
        {{ action === 'acknowledge' && narrow ? t('Ack') : t(ACTIONS[action].brief) }}
      </button>
    </span>
  </div>
</template>

<style scoped>
.alarm {
  display: flex;
  gap: var(--space-2);
  align-items: center;
  padding: 0 var(--space-2) 0 var(--space-3);
  white-space: nowrap;
}
.settling > :deep(*) {
  pointer-events: none;
}
.about {
  display: grid;
  flex: 1;
  grid-template-columns: auto 4.75rem minmax(0, 7fr) minmax(0, 3fr) minmax(0, 3fr) minmax(
      10.5rem,
      max-content
    );
  gap: 0 var(--space-2);
  align-content: center;
  align-items: center;
  align-self: stretch;
  min-width: 0;
  text-decoration: none;
  outline-offset: -2px;
}
.about:hover .title {
  text-decoration: underline;
}
.act {
  display: flex;
  flex: none;
  width: 6.25rem;
}
.act button {
  flex: 1;
  min-height: calc(var(--control-height) - var(--space-2));
  padding: 0 var(--space-1);
  font-size: var(--text-small);
}
.latch {
  margin-left: var(--space-1);
  padding: 0 var(--space-1);
  border-radius: var(--radius);
  background: var(--strong);
  color: var(--on-strong);
}
.unacknowledged {
  background: var(--tint);
  box-shadow: inset 5px 0 var(--hue);
}
.returned-unacknowledged {
  background: repeating-linear-gradient(var(--hue) 0 4px, transparent 4px 7px) left / 5px no-repeat;
}
:is(.unacknowledged, .returned-unacknowledged) :is(.title, .state) {
  font-weight: 700;
}
.normal,
.stale {
  color: var(--text-quiet);
}
.stale {
  background: none;
  box-shadow: none;
  font-style: italic;
}

.narrow .about {
  grid-template:
    'mark title title title' auto
    'mark time state note' auto / auto auto auto minmax(0, 1fr);
}
.narrow svg {
  grid-area: mark;
}
.narrow .title {
  grid-area: title;
}
.narrow .path,
.narrow time:empty {
  display: none;
}
.narrow .note {
  grid-area: note;
}
.narrow .act {
  width: auto;
}
.narrow .act button {
  min-width: 3rem;
  min-height: var(--control-height);
}
</style>
