<script setup lang="ts">
import { ref } from 'vue'
import { api } from '@/api/routes'
import { useSubmission } from '@/api/submission'
import type { Role } from '@/api/types'
import { t } from '@/language/text'
import ErrorNote from '@/widgets/ErrorNote.vue'
import { vFocus } from '@/widgets/focus'
import ModalDialog from '@/widgets/ModalDialog.vue'
import FoldersField from './FoldersField.vue'
import { takesLimit } from './rights'
import RoleField from './RoleField.vue'

const emit = defineEmits<{ created: []; close: [] }>()

const name = ref('')
const role = ref<Role>('viewer')
const folders = ref<string[]>([])
const secret = ref('')
const { busy, error, submit } = useSubmission()

async function create(): Promise<void> {
  const within = takesLimit(role.value) ? folders.value : []
  secret.value = (await api.createToken({ name: name.value.trim(), role: role.value, within })).secret
  emit('created')
}
</script>

<template>
  <ModalDialog :title="t('Create a token')" :locked="busy" @close="emit('close')">
    <template v-if="secret">
      <label class="field">
        {{ t('Copy the token now. It is never shown again.') }}
        <input
          v-focus
          class="secret"
          :value="secret"
          readonly
          @focus="($event.target as HTMLInputElement).select()"
        />
      </label>
      <div class="actions">
        <button class="primary" @click="emit('close')">{{ t('Close') }}</button>
      </div>
    </template>
    <form v-else class="stack" @submit.prevent="submit(create)">
      <label class="field">
        {{ t('Name') }}
        <input v-model="name" autocomplete="off" autocapitalize="none" spellcheck="false" required />
      </label>
      <RoleField v-model="role" />
      <FoldersField v-if="takesLimit(role)" v-model="folders" />
      <ErrorNote :text="error" />
      <div class="actions">
        <button class="primary" type="submit" :disabled="busy">{{ t('Create') }}</button>
        <button type="button" @click="emit('close')">{{ t('Cancel') }}</button>
      </div>
    </form>
  </ModalDialog>
</template>

<style scoped>
.secret {
  font-family: var(--font-code);
}
</style>
