<script setup lang="ts">
import PriorityMark from '@/alarms/PriorityMark.vue'
import type { Event } from '@/api/types'
import { t } from '@/language/text'
import CommandSummary from './CommandSummary.vue'
import { ALARM_EVENT_WORDS, ALARM_STATE_WORDS } from './words'

/** `brief` is for a list about one alarm. */
defineProps<{ event: Event; brief?: boolean }>()
</script>

<template>
  <CommandSummary v-if="event.command" :command="event.command" :reason="event.text" />
  <div v-else-if="event.alarm">
    <template v-if="brief">{{ t(ALARM_EVENT_WORDS[event.alarm.event]) }}</template>
    <template v-else>
      <PriorityMark
        :priority="event.alarm.priority"
        :state="event.alarm.event === 'raised' ? 'acknowledged' : 'normal'"
      />
      {{ event.text }}
    </template>
    <template v-if="event.alarm.comment"
      >{{ ' ' }}<q>{{ event.alarm.comment }}</q></template
    >
    <p v-if="!brief && event.alarm.old !== event.alarm.state" class="quiet small">
      {{ t(ALARM_STATE_WORDS[event.alarm.old]) }} → {{ t(ALARM_STATE_WORDS[event.alarm.state]) }}
    </p>
    <!-- Or one that is set aside would look like an alarm that nobody was shown. -->
    <p
      v-else-if="event.alarm.event === 'raised' && event.alarm.old === event.alarm.state"
      class="quiet small"
    >
      {{ t(ALARM_STATE_WORDS[event.alarm.state]) }}
    </p>
  </div>
  <div v-else-if="event.change">
    {{ event.change.subject }}
    <template v-if="event.change.key">
      {{ event.change.key }}: <code>{{ event.change.old ?? '—' }}</code> →
      <strong
        ><code>{{ event.change.new ?? '—' }}</code></strong
      >
    </template>
    <template v-else>
      {{ t(event.change.old === null ? 'added' : event.change.new === null ? 'removed' : 'changed') }}
      <code class="whole quiet">{{ event.change.new ?? event.change.old }}</code>
    </template>
  </div>
  <div v-else>{{ event.text }}</div>
</template>

<style scoped>
.whole {
  display: block;
  max-height: 6rem;
  overflow: auto;
  white-space: pre-wrap;
}
</style>
