<script setup lang="ts">
import { computed } from 'vue'
import { RouterLink } from 'vue-router'
import type { Login } from '@/api/types'
import { t, tn } from '@/language/text'
import { live } from '@/live/store'
import { hasNodes } from '@/nodes/api'
import HostSign from '@/pair/HostSign.vue'
import { hostNow } from '@/time/clock'
import { formatClock } from '@/time/format'
import StateMark from '@/widgets/StateMark.vue'
import PageLinks from './PageLinks.vue'
import UserMenu from './UserMenu.vue'

defineProps<{ login: Login }>()

/** The node comes first, since a narrow screen cuts the end off. */
const title = computed(
  () => [hasNodes.value && live.status?.node, live.status?.plant].filter(Boolean).join(' · ') || 'Plantward',
)
const controlled = computed(() => {
  const [first, ...more] = live.status?.controls ?? []
  return more.length === 0
    ? t('{node} under local control', { node: first?.node ?? '' })
    : t('{count} nodes under local control', { count: more.length + 1 })
})
</script>

<template>
  <header>
    <div class="plant">
      <img src="/icon.svg" alt="" width="22" height="22" />
      <span>{{ title }}</span>
    </div>
    <PageLinks class="pages" />
    <div class="states actions" role="status">
      <HostSign />
      <RouterLink v-if="live.status?.nodes_lost" to="/nodes">
        <StateMark kind="bad">{{
          tn(live.status.nodes_lost, '{count} node lost', '{count} nodes lost')
        }}</StateMark>
      </RouterLink>
      <RouterLink v-if="live.status?.controls.length" to="/nodes">
        <StateMark kind="locked">{{ controlled }}</StateMark>
      </RouterLink>
      <RouterLink v-if="live.status?.devices_lost" to="/devices">
        <StateMark kind="bad">{{
          tn(live.status.devices_lost, '{count} device lost', '{count} devices lost')
        }}</StateMark>
      </RouterLink>
      <RouterLink v-if="live.status?.forced" to="/tags?only=forced">
        <StateMark kind="forced">{{
          tn(live.status.forced, '{count} tag forced', '{count} tags forced')
        }}</StateMark>
      </RouterLink>
      <RouterLink v-if="live.status?.locks" to="/locks">
        <StateMark kind="locked">{{ tn(live.status.locks, '{count} lock', '{count} locks') }}</StateMark>
      </RouterLink>
      <StateMark
        v-if="live.status?.read_only"
        kind="view"
        :title="t('The server sends no write to any device.')"
        >{{ t('Read-only') }}</StateMark
      >
    </div>
    <!-- A clock that moves shows that the display has not frozen. -->
    <time
      v-if="live.link === 'up'"
      class="quiet"
      :title="t(`The server's clock, in this browser's time zone`)"
      >{{ formatClock(hostNow) }}</time
    >
    <UserMenu class="user" :login />
  </header>
</template>

<style scoped>
header {
  display: flex;
  gap: 0 var(--space-4);
  align-items: center;
  padding: 0 var(--space-2) 0 var(--space-4);
  border-bottom: 1px solid var(--line);
  background: var(--raised);
  white-space: nowrap;
}
.plant {
  display: flex;
  gap: var(--space-2);
  align-items: center;
  min-width: 0;
  max-width: 16rem;
  font-weight: 600;
}
.plant span {
  overflow: hidden;
  text-overflow: ellipsis;
}
a {
  text-decoration: none;
}
.pages {
  flex: 1 0 15rem;
}
.states {
  flex: 0 1 auto;
  justify-content: end;
}

@media (width < 56rem) {
  header {
    flex-wrap: wrap;
    padding-top: var(--space-1);
  }
  .plant {
    flex: 1 1 0;
    max-width: none;
  }
  .states {
    order: 1;
    width: 100%;
    justify-content: start;
  }
  .pages {
    order: 2;
    flex-basis: 100%;
    margin-left: calc(-1 * var(--space-3));
  }
}
</style>
