<script setup lang="ts">
import { computed } from 'vue'
import { useSubmission } from '@/api/submission'
import { formatNumber } from '@/language/numbers'
import { t } from '@/language/text'
import { hasRole } from '@/login/state'
import { DELIVERY_WORDS } from '@/notifications/words'
import { formatMinute } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import StateMark from '@/widgets/StateMark.vue'
import { type Edition, reportsApi } from './api'
import EditionFiles from './EditionFiles.vue'

const props = defineProps<{ report: string; edition: Edition; isMailed: boolean }>()
const emit = defineEmits<{ changed: [] }>()

const { busy, error, submit } = useSubmission()

/** Rounded down, so that only a whole record reads as 100%. */
const coverage = computed(
  () => `${formatNumber((Math.floor(props.edition.coverage * 1000 + 1e-9) / 10).toFixed(1))}%`,
)
const undelivered = computed(() => props.edition.mails.filter(({ state }) => state !== 'delivered'))
const isGivenUp = (state: string) => state === 'failed' || state === 'unknown'

async function mailAgain(): Promise<void> {
  await reportsApi.mailAgain(props.report, props.edition.id)
  emit('changed')
}
</script>

<template>
  <tr>
    <th scope="row">
      {{ edition.label }}
      <p v-for="caveat in edition.caveats" :key="caveat" class="caveat quiet small">{{ caveat }}</p>
    </th>
    <td :data-label="t('Made')">
      <span class="nowrap">{{ formatMinute(edition.made) }}</span>
      <span v-if="edition.user" class="quiet">{{ ' ' }}{{ t('for {user}', { user: edition.user }) }}</span>
    </td>
    <td :data-label="t('Coverage')">
      <StateMark v-if="edition.coverage < 1" kind="warning">{{ coverage }}</StateMark>
      <template v-else>{{ coverage }}</template>
    </td>
    <td v-if="isMailed" :data-label="t('Mail')">
      <span v-if="edition.mails.length === 0" class="quiet">{{ t('not mailed') }}</span>
      <template v-else-if="undelivered.length === 0">{{ t('delivered') }}</template>
      <p v-for="mail in undelivered" :key="mail.to" class="mail">
        <StateMark :kind="isGivenUp(mail.state) ? 'bad' : 'stale'">{{
          t(DELIVERY_WORDS[mail.state] ?? mail.state)
        }}</StateMark>
        {{ mail.to }}
        <span class="quiet small">{{ mail.error }}</span>
      </p>
      <button
        v-if="hasRole('operator') && undelivered.some(({ state }) => isGivenUp(state))"
        :disabled="busy"
        @click="submit(mailAgain)"
      >
        {{ t('Mail again') }}
      </button>
      <ErrorNote :text="error" />
    </td>
    <td>
      <div class="actions files"><EditionFiles :report :edition /></div>
    </td>
  </tr>
</template>

<style scoped>
.caveat {
  font-weight: 400;
}
.mail {
  max-width: 18rem;
  margin-bottom: var(--space-1);
}
.mail .quiet {
  display: block;
}
@media (width >= 56rem) {
  .files {
    flex-wrap: nowrap;
    justify-content: end;
    white-space: nowrap;
  }
}
</style>
