<script setup lang="ts">
import { shallowRef } from 'vue'
import { RouterLink } from 'vue-router'
import type { Lock } from '@/api/types'
import { linkObstacle } from '@/commands/delivery'
import OrderDialog from '@/commands/OrderDialog.vue'
import SlottedText from '@/language/SlottedText'
import { marked, t } from '@/language/text'
import { live } from '@/live/store'
import { hasRoleAt, login } from '@/login/state'
import { hasNodes } from '@/nodes/api'
import { formatTime } from '@/time/format'
import LineIcon from '@/widgets/LineIcon.vue'

defineProps<{ locks: Lock[] }>()
defineEmits<{ changed: [] }>()

const removing = shallowRef<Lock>()
const isOwn = ({ by }: Lock) =>
  [login.value?.user, `${login.value?.user}@${live.status?.node}`].includes(by.user)
const mayRemove = (lock: Lock) => hasRoleAt(isOwn(lock) ? 'operator' : 'engineer', lock.target)
</script>

<template>
  <div
    v-for="lock in locks"
    :key="`${lock.node}\n${lock.target}\n${lock.name}`"
    class="lock"
    role="group"
    :aria-label="t('Lock {name}##a noun', { name: lock.name })"
  >
    <div>
      <strong><LineIcon name="locked" /> {{ t('Do not operate: {name}', { name: lock.name }) }}</strong>
      <p v-if="lock.by.comment">
        <q>{{ lock.by.comment }}</q>
      </p>
      <p class="small">
        <SlottedText
          :text="marked('On {target}, by {user}, {time}')"
          :values="{ user: lock.by.user, time: formatTime(lock.by.time) }"
          ><template #target
            ><RouterLink :to="{ path: '/tags', query: { search: lock.target } }">{{
              lock.target
            }}</RouterLink></template
          ></SlottedText
        >
        <template v-if="hasNodes"> · {{ t('at {node}', { node: lock.node }) }}</template>
      </p>
    </div>
    <button v-if="mayRemove(lock)" :disabled="!!linkObstacle()" @click="removing = lock">
      {{ t('Take off…') }}
    </button>
  </div>
  <OrderDialog
    v-if="removing"
    :title="t('Take off “{name}”', { name: removing.name })"
    :verb="t('Take it off')"
    :proposal="{ action: 'unlock', target: removing.target, value: removing.name }"
    @done="$emit('changed')"
    @close="removing = undefined"
  >
    <p>
      {{ t('{user} hung it on {target}.', { user: removing.by.user, target: removing.target }) }}
      <q v-if="removing.by.comment">{{ removing.by.comment }}</q>
    </p>
  </OrderDialog>
</template>

<style scoped>
.lock {
  display: flex;
  gap: var(--space-3);
  align-items: center;
  justify-content: space-between;
  padding: var(--space-2) var(--space-3);
  border: 1px solid var(--locked);
  border-radius: var(--radius);
  background: var(--locked-fill);
}
strong {
  color: var(--locked);
}
svg {
  vertical-align: -0.2em;
}
</style>
