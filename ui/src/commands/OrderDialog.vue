<script setup lang="ts">
import { ref } from 'vue'
import type { CommandAnswer, CommandRequest } from '@/api/types'
import { t } from '@/language/text'
import { login } from '@/login/state'
import ErrorNote from '@/widgets/ErrorNote.vue'
import ModalDialog from '@/widgets/ModalDialog.vue'
import { type Details, type Proposal, useConfirmation } from './confirmation'
import { linkObstacle, postCommand } from './delivery'
import OutcomeActions from './OutcomeActions.vue'
import OutcomeNotice from './OutcomeNotice.vue'

/** A command that writes no tag, such as one on alarms or locks. Enter confirms it, and a refusal leads back to the form. */
const props = defineProps<{
  title: string
  verb: string
  proposal: Proposal
  details?: Details
  needsReason?: boolean
  commentLabel?: string
  /** For a command that may be done only in part. */
  showsDone?: boolean
  post?: (request: CommandRequest) => Promise<CommandAnswer>
}>()
const emit = defineEmits<{ close: []; done: [] }>()

const { stage, send, amend } = useConfirmation(
  props.proposal,
  props.post ?? postCommand,
  () => login.value?.user,
)
const comment = ref('')

async function confirm(): Promise<void> {
  await send(comment.value.trim(), props.details)
  amend()
  if (stage.value.name !== 'ended' || stage.value.outcome !== 'done') return
  emit('done')
  if (!props.showsDone) emit('close')
}
</script>

<template>
  <ModalDialog :title :locked="stage.name === 'sending'" @close="emit('close')">
    <form v-show="stage.name !== 'ended'" class="stack" @submit.prevent="confirm">
      <slot />
      <label class="field">
        {{ commentLabel ?? (needsReason ? t('Reason') : t('Comment (optional)')) }}
        <input
          v-model="comment"
          :required="needsReason"
          :pattern="needsReason ? '.*\\S.*' : undefined"
          :title="t('A few words for the journal')"
          maxlength="250"
          autocomplete="off"
        />
      </label>
      <ErrorNote v-if="stage.name === 'asking'" :text="linkObstacle() || stage.error || ''" />
      <div class="actions">
        <button class="primary" type="submit" :disabled="!!linkObstacle() || stage.name !== 'asking'">
          {{ verb }}
        </button>
        <button type="button" :disabled="stage.name === 'sending'" @click="emit('close')">
          {{ t('Cancel') }}
        </button>
      </div>
    </form>
    <template v-if="stage.name === 'ended'">
      <OutcomeNotice :outcome="stage.outcome" :reason="stage.reason" />
      <OutcomeActions :lost="stage.lost" @close="emit('close')" @check="confirm" />
    </template>
  </ModalDialog>
</template>
