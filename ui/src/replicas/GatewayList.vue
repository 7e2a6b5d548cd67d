<script setup lang="ts">
import { ROLE_WORDS } from '@/login/roles'
import { formatCount } from '@/language/numbers'
import { t } from '@/language/text'
import StateMark from '@/widgets/StateMark.vue'
import type { Replicas } from './api'

defineProps<{ gateways: Replicas['gateways']; stale: boolean }>()
</script>

<template>
  <section class="card stack" :aria-label="t('Gateways')">
    <h2>{{ t('Gateways') }}</h2>
    <div v-for="gateway in gateways" :key="gateway.name">
      <div class="gateway">
        <span>
          <strong>{{ gateway.name }}</strong>
          <span v-if="gateway.here" class="here quiet">{{ t('this host') }}</span>
        </span>
        <StateMark v-if="stale" kind="stale">{{ t('stale') }}</StateMark>
        <StateMark v-else-if="gateway.online" kind="done">{{ t('heard##gateway') }}</StateMark>
        <StateMark v-else kind="bad">{{ t('silent##replica') }}</StateMark>
      </div>
      <p class="quiet">
        {{ t('Devices: {devices}.', { devices: formatCount(gateway.devices) }) }}
        {{
          gateway.grant ? t('Users: up to {role}.', { role: t(ROLE_WORDS[gateway.grant]) }) : t('No users.')
        }}
      </p>
    </div>
  </section>
</template>

<style scoped>
.gateway {
  display: flex;
  gap: var(--space-2);
  justify-content: space-between;
}
.here {
  margin-left: var(--space-2);
}
</style>
