<script setup lang="ts">
import { ref } from 'vue'
import { useSubmission } from '@/api/submission'
import { t } from '@/language/text'
import ErrorNote from '@/widgets/ErrorNote.vue'
import ModalDialog from '@/widgets/ModalDialog.vue'
import TroubleNote from '@/widgets/TroubleNote.vue'
import { pairApi } from './api'

/** `warning` is null once the host may no longer be promoted. */
defineProps<{ host: string; other: string; warning: string | null }>()
const emit = defineEmits<{ close: []; done: [] }>()

const { busy, error, submit } = useSubmission()
const comment = ref('')
const isSure = ref(false)

const promote = () =>
  submit(async () => {
    await pairApi.promote(comment.value.trim() || undefined)
    emit('done')
    emit('close')
  })
</script>

<template>
  <ModalDialog :title="t('Let host {host} act alone', { host })" :locked="busy" @close="emit('close')">
    <form class="stack" @submit.prevent="promote">
      <p>
        {{
          t('It becomes active without a second vote. If host {other} is active too, both steer the plant.', {
            other,
          })
        }}
      </p>
      <TroubleNote :text="warning" role="alert" />
      <label class="field">
        {{ t('Comment (optional)') }}
        <input
          v-model="comment"
          :title="t('A few words for the journal')"
          maxlength="250"
          autocomplete="off"
        />
      </label>
      <label>
        <input v-model="isSure" type="checkbox" />
        {{ t('I have made sure that host {other} does not steer the plant.', { other }) }}
      </label>
      <ErrorNote
        :text="error || (warning || busy ? '' : t('This host can no longer be made to act alone.'))"
      />
      <div class="actions">
        <button class="primary" type="submit" :disabled="busy || !isSure || !warning">
          {{ t('Act alone') }}
        </button>
        <button type="button" :disabled="busy" @click="emit('close')">{{ t('Cancel') }}</button>
      </div>
    </form>
  </ModalDialog>
</template>
