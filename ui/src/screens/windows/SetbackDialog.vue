<script setup lang="ts">
import OutcomeActions from '@/commands/OutcomeActions.vue'
import OutcomeNotice from '@/commands/OutcomeNotice.vue'
import { t } from '@/language/text'
import ModalDialog from '@/widgets/ModalDialog.vue'
import type { Setback } from '../stage/windows'

const props = defineProps<{ setback: Setback }>()
const emit = defineEmits<{ close: [] }>()

function checkAgain(): void {
  props.setback.checkAgain?.()
  emit('close')
}
</script>

<template>
  <ModalDialog :title="t('Command on {tag}', { tag: setback.tag })" @close="emit('close')">
    <OutcomeNotice :outcome="setback.outcome" :reason="setback.reason" />
    <p v-if="setback.checkAgain">
      {{
        t(
          '“Check again” sends the same command. If the server has it already, you get its outcome; if not, it is carried out now. It never happens twice.',
        )
      }}
    </p>
    <OutcomeActions :lost="!!setback.checkAgain" @close="emit('close')" @check="checkAgain" />
  </ModalDialog>
</template>
