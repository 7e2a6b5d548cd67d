<script setup lang="ts">
import type { JournalFilter } from '@/api/routes'
import { t } from '@/language/text'
import TimeField from '@/time/TimeField.vue'
import LineIcon from '@/widgets/LineIcon.vue'
import { KIND_CHOICES } from './words'

defineProps<{ filter: Required<JournalFilter> }>()
const emit = defineEmits<{ change: [filter: JournalFilter] }>()

const typedIn = (event: Event) => (event.target as HTMLInputElement).value.trim()
const isOffered = (kind: string) =>
  !kind || Object.values(KIND_CHOICES).some((kinds) => kinds.join() === kind)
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
      <option v-for="(kinds, name) in KIND_CHOICES" :key="name" :value="kinds.join()">{{ t(name) }}</option>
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
