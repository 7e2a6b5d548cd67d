<script setup lang="ts">
import { marked, t } from '@/language/text'
import StateMark from '@/widgets/StateMark.vue'
import TroubleNote from '@/widgets/TroubleNote.vue'
import { PAIR_PATH, type PairHost } from './api'
import { HOST_STATES } from './words'

const ROLES: Record<PairHost['role'], string> = { primary: marked('primary'), backup: marked('backup##host') }
const MEANINGS: Record<PairHost['state'], string> = {
  active: marked('It steers the plant.'),
  standby: marked('It passes requests on to the active host.'),
  waiting: marked('It has no lease, so it takes no commands.'),
  unreachable: marked('What it does is not known here.'),
}

defineProps<{ host: PairHost; stale: boolean }>()
</script>

<template>
  <section class="card stack" :aria-label="t('Host {host}', { host: host.name })">
    <div class="actions">
      <h2>
        {{ host.name }} <span v-if="host.here" class="here quiet">{{ t('this host') }}</span>
      </h2>
      <StateMark v-if="stale" kind="stale">{{ t('stale') }}</StateMark>
      <StateMark v-else :kind="HOST_STATES[host.state].mark">{{ t(HOST_STATES[host.state].word) }}</StateMark>
    </div>
    <p v-if="!stale">{{ t(MEANINGS[host.state]) }}</p>
    <TroubleNote :text="host.trouble" />
    <dl class="facts">
      <dt>{{ t('Role') }}</dt>
      <dd>{{ t(ROLES[host.role]) }}</dd>
      <template v-if="host.url">
        <dt>{{ t('Address') }}</dt>
        <dd>
          <template v-if="host.here">{{ host.url }}</template>
          <a v-else :href="host.url + PAIR_PATH">{{ host.url }}</a>
        </dd>
      </template>
      <dt>{{ t('Version') }}</dt>
      <dd :class="{ quiet: !host.version }">{{ host.version || t('unknown') }}</dd>
    </dl>
  </section>
</template>

<style scoped>
.here {
  margin-left: var(--space-1);
  font-size: var(--text-body);
  font-weight: 400;
}
</style>
