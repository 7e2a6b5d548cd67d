<script setup lang="ts">
import { computed, ref, watch } from 'vue'
import { marked, t, tn } from '@/language/text'
import { usePolled } from '@/live/polled'
import { live } from '@/live/store'
import { hasRole } from '@/login/state'
import { formatMinute } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { type Report, reportsApi } from './api'
import EditionRow from './EditionRow.vue'
import MakeDialog from './MakeDialog.vue'

const REFRESH_MS = 5000
const PAGE = 5
const SCHEDULES: Record<string, string> = {
  shift: marked('Each shift'),
  day: marked('Each day'),
  week: marked('Each week'),
  month: marked('Each month'),
  year: marked('Each year'),
}

const props = defineProps<{ report: Report }>()

const skip = ref(0)
const isMaking = ref(false)
const { data, error, reload } = usePolled(REFRESH_MS, () =>
  reportsApi.editions(props.report.name, skip.value, PAGE),
)
watch(skip, reload)

const isMailed = computed(() => !!data.value?.editions.some(({ mails }) => mails.length > 0))
const about = computed(() => {
  const { every, time_zone, recipients, due } = props.report
  const schedule = `${t(SCHEDULES[every] ?? every)} (${time_zone})`
  const mailed = tn(
    recipients,
    '{schedule}, mailed to {count} recipient',
    '{schedule}, mailed to {count} recipients',
    { schedule },
  )
  const next = t('The next is made at {time} your time.', { time: formatMinute(due) })
  return `${recipients > 0 ? mailed : schedule}. ${next}`
})
</script>

<template>
  <section class="card stack" :aria-label="t('Report {name}', { name: report.name })">
    <div>
      <div class="actions">
        <h2>{{ report.title }}</h2>
        <button v-if="hasRole('operator')" @click="isMaking = true">{{ t('Make now…') }}</button>
      </div>
      <p class="quiet">{{ about }}</p>
    </div>
    <ErrorNote v-if="live.link !== 'lost'" :text="error || report.trouble || ''" />
    <p v-if="data?.editions.length === 0" class="quiet">{{ t('None is saved yet.') }}</p>
    <table v-else-if="data">
      <thead>
        <tr>
          <th>{{ t('Period') }}</th>
          <th>{{ t('Made') }}</th>
          <th>{{ t('Coverage') }}</th>
          <th v-if="isMailed">{{ t('Mail') }}</th>
          <th>
            <span class="unseen">{{ t('Files') }}</span>
          </th>
        </tr>
      </thead>
      <tbody>
        <EditionRow
          v-for="edition in data.editions"
          :key="edition.id"
          :report="report.name"
          :edition
          :is-mailed
          @changed="reload"
        />
      </tbody>
    </table>
    <div v-if="skip > 0 || data?.next" class="actions">
      <button :disabled="skip === 0" @click="skip = Math.max(0, skip - PAGE)">{{ t('Newer') }}</button>
      <button :disabled="!data?.next" @click="skip = Number(data?.next)">{{ t('Older') }}</button>
    </div>
    <MakeDialog v-if="isMaking" :report @made="reload" @close="isMaking = false" />
  </section>
</template>

<style scoped>
h2 {
  flex: 1;
}
table {
  margin-inline: calc(-1 * var(--space-3));
  border-spacing: 0;
}
</style>
