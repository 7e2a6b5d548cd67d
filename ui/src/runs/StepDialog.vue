<script setup lang="ts">
import { ref } from 'vue'
import OrderDialog from '@/commands/OrderDialog.vue'
import { t } from '@/language/text'
import { type Step, STEPS } from './steps'

const props = defineProps<{ step: Step; target: string; run: string }>()
const emit = defineEmits<{ close: [] }>()

const id = ref(props.run)
</script>

<template>
  <OrderDialog
    :title="`${t(STEPS[step].verb)}: ${target}`"
    :verb="t(STEPS[step].verb)"
    :proposal="{ action: step, target }"
    :details="step === 'start' ? { value: id } : undefined"
    @close="emit('close')"
  >
    <p>{{ t(STEPS[step].meaning) }}</p>
    <label v-if="step === 'start'" class="field">
      {{ t('Run id') }}
      <input
        v-model.trim="id"
        required
        maxlength="128"
        pattern="[\p{L}\p{N}_\-]+"
        :title="t('Letters, digits, _ and -')"
        autocomplete="off"
      />
    </label>
  </OrderDialog>
</template>
