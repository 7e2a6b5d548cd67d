<script setup lang="ts">
import { computed } from 'vue'
import PriorityMark from '@/alarms/PriorityMark.vue'
import { CURRENT, STATE_WORDS } from '@/alarms/states'
import { marked, t } from '@/language/text'
import { describeFault } from '@/values/format'
import LineIcon from '@/widgets/LineIcon.vue'
import { areAlarmsStale, isDoubtful, type Quality } from '../condition'
import { middleOf } from '../geometry'
import type { TagAlarm } from '../format'
import type { Look } from './look'

const WORDS = {
  bad: marked('Bad value'),
  stale: marked('Stale value'),
  uncertain: marked('Uncertain value'),
}

/** What is abnormal about an element, each told by a frame's pattern, an icon and a colour. */
const props = defineProps<{
  look: Look
  quality: Quality
  forced: boolean
  alarm?: TagAlarm
  wanting: boolean
}>()

const doubt = computed(() => (isDoubtful(props.quality) ? props.quality : undefined))
const causes = computed(() =>
  props.look.tags.flatMap((tag) => {
    const { quality, fault } = props.look.stage.sample(tag)
    if (quality !== props.quality) return []
    return [
      `${tag} ${fault === 'no-such-tag' ? t('The plant has no such tag.') : describeFault(fault)}`.trim(),
    ]
  }),
)
const doubtTitle = computed(
  () => doubt.value && [t(WORDS[doubt.value]), ...causes.value.slice(0, 8)].join('\n'),
)

/** A lesser alarm that nobody has seen keeps the mark calling. */
const state = computed(() =>
  props.wanting && props.alarm?.state === 'acknowledged' ? 'unacknowledged' : props.alarm?.state,
)
const frame = computed(() => {
  if (props.alarm && state.value && CURRENT.includes(state.value))
    return [props.alarm.priority, 'alarmed', state.value]
  return doubt.value ?? (props.forced ? 'forced' : undefined)
})
const middle = computed(() => {
  if (props.look.route.length === 0) return undefined
  const { x, y } = middleOf(props.look.route)
  return { left: `${x}px`, top: `${y}px` }
})
</script>

<template>
  <div class="marks" :class="middle ? 'on-route' : frame">
    <div class="badges" :style="middle">
      <span
        v-if="doubt"
        class="badge"
        :class="doubt"
        role="img"
        :aria-label="t(WORDS[doubt])"
        :title="doubtTitle"
      >
        <LineIcon :name="doubt" />
      </span>
      <span
        v-if="forced"
        class="badge forced"
        role="img"
        :aria-label="t('Forced value')"
        :title="t('Forced value')"
      >
        <LineIcon name="forced" />
      </span>
      <span v-if="alarm && state" class="priority" :title="`${alarm.title}\n${t(STATE_WORDS[alarm.state])}`">
        <PriorityMark :priority="alarm.priority" :state :stale="areAlarmsStale(look.stage)" />
      </span>
    </div>
  </div>
</template>

<style scoped>
.marks {
  position: absolute;
  inset: 0;
  border-radius: 3px;
  outline-offset: 1px;
  pointer-events: none;
}
.marks.bad {
  outline: 2px dashed var(--bad);
}
.marks.stale {
  outline: 2px dotted var(--warning);
}
.marks.uncertain {
  outline: 1px dashed var(--warning);
}
.marks.forced {
  outline: 3px double var(--forced);
}
.alarmed {
  outline: 1.5px solid var(--hue);
}
.alarmed.unacknowledged {
  outline-width: 4px;
}
.alarmed.returned-unacknowledged {
  outline-style: dashed;
}
.badges {
  position: absolute;
  z-index: 1;
  top: -12px;
  right: -10px;
  display: flex;
  gap: 1px;
  align-items: center;
  font-size: 13px;
  pointer-events: auto;
}
.on-route .badges {
  right: auto;
  translate: -50% -50%;
}
.priority,
.badge {
  display: flex;
}
.badge {
  padding: 1px;
  border: 1px solid;
  border-radius: 4px;
  background: var(--warning-fill);
  color: var(--warning);
}
.badge.bad {
  border-color: var(--bad-solid);
  background: var(--bad-solid);
  color: var(--on-bad-solid);
}
.badge.forced {
  background: var(--forced-fill);
  color: var(--forced);
}
</style>
