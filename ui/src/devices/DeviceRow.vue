<script setup lang="ts">
import { RouterLink } from 'vue-router'
import type { Device } from '@/api/types'
import { formatCount } from '@/language/numbers'
import { marked, t, tn } from '@/language/text'
import { hasRole } from '@/login/state'
import { deviceToolLink } from '@/plant/link'
import { deviceTagsLink } from '@/tags/link'
import { hostNow } from '@/time/clock'
import { formatAge, formatMilliseconds, formatTime } from '@/time/format'
import StateMark from '@/widgets/StateMark.vue'

const STATE_WORDS: Record<Device['state'], string> = {
  connecting: marked('connecting'),
  online: marked('online'),
  lost: marked('lost'),
}

defineProps<{ device: Device; stale: boolean }>()

/** An address that is no longer is kept on one line. */
const LONGEST_IPV4 = '255.255.255.255:65535'.length
</script>

<template>
  <tr>
    <th class="wide" scope="row">
      {{ device.name }}
      <p class="description quiet small">{{ device.description }}</p>
    </th>
    <td class="nowrap" :data-label="t('State')">
      <template v-if="stale">
        <StateMark kind="stale">{{ t('stale') }}</StateMark>
        <p class="quiet small">{{ t('was {state}', { state: t(STATE_WORDS[device.state]) }) }}</p>
      </template>
      <template v-else>
        <StateMark v-if="device.state === 'lost'" kind="bad">{{ t('lost') }}</StateMark>
        <StateMark v-else-if="device.state === 'connecting'" kind="warning">{{ t('connecting') }}</StateMark>
        <span v-else>{{ t(STATE_WORDS[device.state]) }}</span>
        <p class="quiet small" :title="formatTime(device.since)">
          {{ t('for {age}', { age: formatAge(device.since, hostNow) }) }}
        </p>
      </template>
    </td>
    <td class="wide" :class="{ short: device.address.length <= LONGEST_IPV4 }" :data-label="t('Address')">
      <RouterLink
        v-if="hasRole('engineer')"
        :to="deviceToolLink('commissioning', device.name)"
        :title="t('Test it, read its registers, watch its frames')"
      >
        <code>{{ device.address }}</code>
      </RouterLink>
      <code v-else>{{ device.address }}</code>
      <p v-if="device.reads_per_poll === 0" class="quiet small">{{ device.driver }}</p>
      <p v-else class="quiet small">
        {{ device.driver }},
        {{
          tn(device.reads_per_poll, '{count} read every {duration}', '{count} reads every {duration}', {
            duration: formatMilliseconds(device.poll_ms),
          })
        }}
      </p>
    </td>
    <td class="nowrap" :data-label="t('Latency')">
      {{
        device.latency_ms === null || device.state !== 'online' ? '—' : formatMilliseconds(device.latency_ms)
      }}
      <p class="quiet small">
        {{
          device.last_reply
            ? t('last reply {age} ago', { age: formatAge(device.last_reply, hostNow) })
            : t('no reply yet')
        }}
      </p>
    </td>
    <td class="nowrap" :data-label="t('Requests')">
      {{ formatCount(device.requests) }}
      <p class="quiet small">
        {{
          tn(
            device.missed_polls,
            '{failed} failed, {count} poll missed',
            '{failed} failed, {count} polls missed',
            { failed: device.failed_requests },
          )
        }}
      </p>
    </td>
    <td :data-label="t('Last error')">
      <template v-if="device.last_error">
        {{ device.last_error.text }}
        <p class="quiet small">{{ formatTime(device.last_error.time) }}</p>
      </template>
      <span v-else class="quiet">{{ t('None##error') }}</span>
    </td>
    <td class="nowrap" :data-label="t('Tags')">
      <RouterLink :to="deviceTagsLink(device.name)">{{
        tn(device.tags, '{count} tag', '{count} tags')
      }}</RouterLink>
    </td>
  </tr>
</template>

<style scoped>
.wide {
  min-width: min(12rem, 15vw);
}
.short code {
  white-space: nowrap;
}
.description {
  font-weight: 400;
}
</style>
