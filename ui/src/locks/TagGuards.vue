<script setup lang="ts">
import { ref } from 'vue'
import type { Tag } from '@/api/types'
import { linkObstacle } from '@/commands/delivery'
import { language, marked, t } from '@/language/text'
import { hasRoleAt } from '@/login/state'
import LineIcon from '@/widgets/LineIcon.vue'
import LockDialog from './LockDialog.vue'
import LockList from './LockList.vue'

const DEMANDS = {
  reason: marked('a reason'),
  password: marked('your password'),
  approval: marked("a second user's approval"),
}

function inWords(demands: Tag['demands']): string {
  const list = new Intl.ListFormat(language.value === 'en' ? 'en-GB' : language.value)
  return list.format(demands.map((demand) => t(DEMANDS[demand])))
}

defineProps<{ tag: Tag }>()
defineEmits<{ changed: [] }>()

const hanging = ref(false)
</script>

<template>
  <LockList :locks="tag.locks" @changed="$emit('changed')" />
  <section v-if="tag.writable || tag.demands.length > 0" class="guards" :aria-label="t('Guards')">
    <div>
      <p v-for="interlock in tag.interlocks" :key="interlock">
        <span class="quiet">{{ t('Interlock:') }}</span> {{ interlock }}
      </p>
      <p v-if="tag.demands.length > 0">
        <span class="quiet">{{ t('Critical:') }}</span>
        {{ t('a command needs {demands}.', { demands: inWords(tag.demands) }) }}
      </p>
    </div>
    <button v-if="hasRoleAt('operator', tag.path)" :disabled="!!linkObstacle()" @click="hanging = true">
      <LineIcon name="locked" />{{ t('Hang a lock…') }}
    </button>
  </section>
  <LockDialog v-if="hanging" :tag="tag.path" @done="$emit('changed')" @close="hanging = false" />
</template>

<style scoped>
.guards {
  display: flex;
  flex-wrap: wrap;
  gap: var(--space-2);
  align-items: start;
  justify-content: end;
}
.guards > div {
  flex: 1 1 14rem;
}
.guards > div:empty,
.guards:not(:has(p, button)) {
  display: none;
}
</style>
