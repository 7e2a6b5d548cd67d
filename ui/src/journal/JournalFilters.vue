<script setup lang="ts">
import type { JournalFilter } from '@/api/routes'
import type { Event as JournalEvent } from '@/api/types'
import { marked, t } from '@/language/text'
import TimeField from '@/time/TimeField.vue'
import LineIcon from '@/widgets/LineIcon.vue'

/** Kinds that are looked for together share a choice. */
const KINDS: Record<string, JournalEvent['kind'][]> = {
  [marked('Alarms')]: ['alarm'],
  [marked('Commands')]: ['command', 'denied'],
  [marked('Configuration')]: ['configuration', 'revision'],
  [marked('Access')]: ['login', 'login-failed', 'logout', 'account', 'token'],
  [marked('Devices')]: ['device'],
  [marked('Notifications')]: ['notification'],
  [marked('History##of values')]: ['history'],
  [marked('Reports')]: ['report'],
  [marked('Runs')]: ['run'],
  [marked('Host')]: ['host', 'pair', 'replica', 'seal-broken'],
}

defineProps<{ filter: Required<JournalFilter> }>()
const emit = defineEmits<{ change: [filter: JournalFilter] }>()

const typedIn = (event: Event) => (event.target as HTMLInputElement).value.trim()
const isOffered = (kind: string) => !kind || Object.values(KINDS).some((kinds) => kinds.join() === kind)
</script>

<template>
  <div class="actions" role="search">
    <input
      type="search"
      :aria-label="t('Path')"
      :placeholder="t('Path or folder')"
      autocapitalize="none"
      :value="filter.path"
      @change="emit('change', { path: typedIn($event) })"
    />
    <input
      type="search"
      :aria-label="t('User')"
      :placeholder="t('User')"
      autocapitalize="none"
      :value="filter.user"
      @change="emit('change', { user: typedIn($event) })"
    />
    <select :aria-label="t('Kind')" :value="filter.kind" @change="emit('change', { kind: typedIn($event) })">
      <option value="">{{ t('Every kind') }}</option>
      <option v-for="(kinds, name) in KINDS" :key="name" :value="kinds.join()">{{ t(name) }}</option>
      <option v-if="!isOffered(filter.kind)">{{ filter.kind }}</option>
    </select>
    <TimeField :label="t('From')" :utc="filter.from" @change="emit('change', { from: $event })" />
    <TimeField :label="t('To')" :utc="filter.to" @change="emit('change', { to: $event })" />
    <button
      v-if="filter.target"
      class="target"
      :aria-label="t('Only {target}: show every target', { target: filter.target })"
      @click="emit('change', { target: '' })"
    >
      <span class="clipped">{{ t('Only {target}', { target: filter.target }) }}</span><LineIcon
        name="close"
      />
    </button>
  </div>
</template>

<style scoped>
input {
  flex: 1 1 6rem;
}
input:first-child {
  flex: 3 1 12rem;
}
</style>
