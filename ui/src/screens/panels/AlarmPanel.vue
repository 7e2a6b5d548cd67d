<script setup lang="ts">
import { computed, watch } from 'vue'
import { RouterLink } from 'vue-router'
import { useFollowed } from '@/alarms/followed'
import { acknowledge } from '@/alarms/orders'
import PriorityMark from '@/alarms/PriorityMark.vue'
import { alarmLink, CURRENT, rowKey, titleOf, WANTING } from '@/alarms/states'
import { api } from '@/api/routes'
import { t } from '@/language/text'
import { live } from '@/live/store'
import { hostNow } from '@/time/clock'
import { formatRecent } from '@/time/format'
import LineIcon from '@/widgets/LineIcon.vue'
import StateMark from '@/widgets/StateMark.vue'
import { byUrgency } from '../condition'
import { isRepeat } from '../controls/writing'
import type { Look } from '../drawing/look'
import type { TagAlarm } from '../format'

const MOST_SHOWN = 100

const props = defineProps<{ look: Look }>()

const folder = computed(() => props.look.element.folder)
const isLive = computed(() => props.look.stage.mode === 'live')

const { data, error, reload } = useFollowed(async () => {
  if (!folder.value || !isLive.value) return undefined
  const query = { folder: folder.value, state: CURRENT.join(), limit: MOST_SHOWN }
  const { alarms, total } = await api.alarms(query)
  return { total, alarms: alarms.map((alarm): TagAlarm => ({ ...alarm, title: titleOf(alarm) })) }
})
watch([folder, isLive], reload)

const listed = computed(() => {
  const { stage } = props.look
  if (folder.value && isLive.value) return data.value
  const below = folder.value?.replace(/\/?$/, '/')
  const all = below
    ? (stage.past?.().alarms ?? []).filter(({ path }) => below === '/' || path.startsWith(below))
    : stage.tags().flatMap((tag) => stage.alarms(tag))
  const current = all.filter(({ state }) => CURRENT.includes(state)).sort(byUrgency)
  return { total: current.length, alarms: current.slice(0, MOST_SHOWN) }
})
const isStale = computed(() => isLive.value && (live.link !== 'up' || !!error.value))
</script>

<template>
  <section class="sheet" :aria-label="look.text() || t('Alarms')">
    <div v-if="look.text()" class="name">{{ look.text() }}</div>
    <p v-if="isStale" class="remark" :title="error">
      <StateMark kind="stale">{{ t('Alarms are stale') }}</StateMark>
    </p>
    <p v-else-if="listed?.total === 0" class="remark">{{ t('No alarms') }}</p>
    <ul class="lines">
      <!-- A row that changes is a new one, so that a click that began on it ends on nothing. -->
      <li
        v-for="(alarm, place) in listed?.alarms"
        :key="rowKey(alarm, place)"
        class="line"
        :data-alarm="alarm.path"
      >
        <PriorityMark :priority="alarm.priority" :state="alarm.state" :stale="isStale" />
        <span v-if="alarm.raised" class="unit nowrap">{{ formatRecent(alarm.raised, hostNow) }}</span>
        <RouterLink
          class="name acts"
          :class="{ number: WANTING.includes(alarm.state) }"
          :to="alarmLink(alarm.path)"
          :title="alarm.path"
        >
          {{ alarm.title }}
        </RouterLink>
        <button
          v-if="WANTING.includes(alarm.state) && isLive && !look.stage.obstacle()"
          class="acts"
          :aria-label="t('Acknowledge {path}', { path: alarm.path })"
          :title="t('Acknowledge')"
          @click="isRepeat($event) || acknowledge(alarm)"
        >
          <LineIcon name="done" />
        </button>
      </li>
      <li v-if="listed && listed.total > MOST_SHOWN" class="remark">
        {{ t('And {count} more.', { count: listed.total - MOST_SHOWN }) }}
      </li>
    </ul>
  </section>
</template>
