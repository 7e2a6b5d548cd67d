<script setup lang="ts">
import { ref, shallowRef } from 'vue'
import { api } from '@/api/routes'
import { useSubmission } from '@/api/submission'
import type { Schemas } from '@/api/types'
import { t } from '@/language/text'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { vFocus } from '@/widgets/focus'
import ModalDialog from '@/widgets/ModalDialog.vue'
import CodeField from './CodeField.vue'
import QrCode from './QrCode.vue'
import { changeCode, login } from './state'

defineEmits<{ close: [] }>()

const wasOn = login.value?.method === 'code'
const offer = shallowRef<Schemas['CodeKey']>()
const password = ref('')
const code = ref('')
const changed = ref(false)
const { busy, error, submit } = useSubmission()

async function change(): Promise<void> {
  await changeCode({ key: offer.value?.key, code: code.value, password: password.value })
  changed.value = true
}

if (!wasOn) void submit(async () => (offer.value = await api.newCodeKey()))
</script>

<template>
  <ModalDialog :title="t('Two-step login')" @close="$emit('close')">
    <template v-if="changed">
      <p role="status">
        {{
          wasOn
            ? t('You log in with your password alone again.')
            : t('From now on you log in with your password and a code. Your other logins have ended.')
        }}
      </p>
      <div class="actions">
        <button v-focus class="primary" @click="$emit('close')">{{ t('Close') }}</button>
      </div>
    </template>
    <form v-else class="stack" @submit.prevent="submit(change)">
      <p v-if="wasOn">{{ t('You log in with your password and a code.') }}</p>
      <template v-else-if="offer">
        <p>{{ t('Scan this with an authenticator app, or type the key into it.') }}</p>
        <QrCode :text="offer.uri" :label="t('The key as a QR code')" />
        <code>{{ offer.key.replace(/.{4}(?!$)/g, '$& ') }}</code>
      </template>
      <CodeField v-model="code" />
      <label class="field">
        {{ t('Current password') }}
        <input v-model="password" type="password" autocomplete="current-password" required />
      </label>
      <ErrorNote :text="error" />
      <div class="actions">
        <button class="primary" type="submit" :disabled="busy || (!wasOn && !offer)">
          {{ wasOn ? t('Turn off') : t('Turn on') }}
        </button>
        <button type="button" @click="$emit('close')">{{ t('Cancel') }}</button>
      </div>
    </form>
  </ModalDialog>
</template>

<style scoped>
code {
  font-family: var(--font-code);
  text-align: center;
}
</style>
