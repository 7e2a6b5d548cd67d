<script setup lang="ts">
import { onMounted, ref } from 'vue'
import { useSubmission } from '@/api/submission'
import { t } from '@/language/text'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { fetchOffer, leaveForProvider, signOnFailure } from './signOn'

const provider = ref('')
const { busy, error, submit } = useSubmission()

function begin(): Promise<void> {
  signOnFailure.value = ''
  return submit(leaveForProvider)
}

onMounted(async () => (provider.value = await fetchOffer()))
</script>

<template>
  <div v-if="provider" class="stack">
    <p class="or quiet small">{{ t('or') }}</p>
    <button type="button" :disabled="busy" @click="begin">
      {{ t('Continue with {provider}', { provider }) }}
    </button>
    <ErrorNote :text="error || signOnFailure" />
  </div>
</template>

<style scoped>
.or {
  text-align: center;
}
button {
  white-space: normal;
}
</style>
