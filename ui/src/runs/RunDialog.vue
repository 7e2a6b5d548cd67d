<script setup lang="ts">
import { ref } from 'vue'
import OrderDialog from '@/commands/OrderDialog.vue'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { hasRoleAt } from '@/login/state'
import { formatTime } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import ModalDialog from '@/widgets/ModalDialog.vue'
import { fetchRun } from './api'
import ConfigText from './ConfigText.vue'
import RunOutcome from './RunOutcome.vue'
import { importanceWord } from './steps'

const props = defineProps<{ group: string; id: string }>()
const emit = defineEmits<{ close: [] }>()

const { data: run, error, reload } = usePolled(2000, () => fetchRun(props.group, props.id))
const isNoting = ref(false)
</script>

<template>
  <OrderDialog
    v-if="isNoting"
    :title="id"
    :verb="t('Add the note')"
    :proposal="{ action: 'annotate', target: group, value: id }"
    needs-reason
    :comment-label="t('Note')"
    @done="reload"
    @close="isNoting = false"
  />
  <ModalDialog v-else :title="id" @close="emit('close')">
    <ErrorNote :text="error" />
    <template v-if="run">
      <div><RunOutcome :run /></div>
      <dl class="facts">
        <dt>{{ t('Began##run') }}</dt>
        <dd>{{ formatTime(run.started) }}, {{ run.user ?? t('another controller') }}</dd>
        <dt>{{ t('Ended##run') }}</dt>
        <dd>{{ run.ended ? formatTime(run.ended) : '–' }}</dd>
      </dl>
      <p v-for="(remark, index) in [...run.reasons, ...run.notes]" :key="index">
        <span class="quiet small">{{ formatTime(remark.time) }} {{ remark.user }}</span
        ><br />{{ remark.text }}
      </p>
      <details v-for="member in run.members" :key="member.name">
        <summary>
          {{ member.name }}
          <span class="quiet small"
            >{{ importanceWord(member.importance)
            }}<template v-if="!member.took_part">, {{ t('not started') }}</template></span
          >
        </summary>
        <ConfigText :config="member.config" />
      </details>
    </template>
    <div class="actions">
      <button @click="emit('close')">{{ t('Close') }}</button>
      <button v-if="hasRoleAt('operator', group)" @click="isNoting = true">{{ t('Add a note…') }}</button>
    </div>
  </ModalDialog>
</template>
