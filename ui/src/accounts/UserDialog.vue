<script setup lang="ts">
import { ref } from 'vue'
import { api } from '@/api/routes'
import { useSubmission } from '@/api/submission'
import type { Role, User } from '@/api/types'
import { t } from '@/language/text'
import ErrorNote from '@/widgets/ErrorNote.vue'
import ModalDialog from '@/widgets/ModalDialog.vue'
import FoldersField from './FoldersField.vue'
import { takesLimit } from './rights'
import RoleField from './RoleField.vue'

/** Without `user`, it adds one. */
const props = defineProps<{ user?: User }>()
const emit = defineEmits<{ saved: []; close: [] }>()

const name = ref('')
const password = ref('')
const role = ref<Role>(props.user?.role ?? 'viewer')
const folders = ref(props.user?.within ?? [])
const dropsCode = ref(false)
const isConsole = ref(props.user?.console ?? false)
const { busy, error, submit } = useSubmission()

async function save(): Promise<void> {
  const within = takesLimit(role.value) || role.value === props.user?.role ? folders.value : []
  if (props.user) {
    // Only what was changed here, so that another admin's change is not undone.
    await api.changeUser(props.user.name, {
      role: role.value === props.user.role ? undefined : role.value,
      within: within.join('\n') === props.user.within.join('\n') ? undefined : within,
      drop_code: dropsCode.value,
      console: isConsole.value === props.user.console ? undefined : isConsole.value,
      password: password.value || undefined,
    })
  } else {
    await api.addUser({
      name: name.value.trim(),
      role: role.value,
      within,
      console: isConsole.value,
      password: password.value,
    })
  }
  emit('saved')
  emit('close')
}
</script>

<template>
  <ModalDialog
    :title="user ? t('Change the account {name}', { name: user.name }) : t('Add an account')"
    @close="emit('close')"
  >
    <form class="stack" @submit.prevent="submit(save)">
      <label v-if="!user" class="field">
        {{ t('Name') }}
        <input v-model="name" autocomplete="off" autocapitalize="none" spellcheck="false" required />
      </label>
      <p v-if="user?.method === 'sign-on'">
        {{ t('Its rights come from its groups at the sign-on provider.') }}
      </p>
      <template v-else>
        <RoleField v-model="role" />
        <FoldersField v-if="takesLimit(role)" v-model="folders" />
        <label class="field">
          {{ user ? t('New password (optional; it ends their logins)') : t('Password') }}
          <input v-model="password" type="password" autocomplete="new-password" :required="!user" />
        </label>
      </template>
      <label v-if="user?.method === 'code'">
        <input v-model="dropsCode" type="checkbox" />
        {{ t('The authenticator is lost: ask for no code') }}
      </label>
      <label>
        <input v-model="isConsole" type="checkbox" />
        {{ t('Console: when its login runs out, the display stays on, view-only') }}
      </label>
      <ErrorNote :text="error" />
      <div class="actions">
        <button class="primary" type="submit" :disabled="busy">{{ user ? t('Save') : t('Add') }}</button>
        <button type="button" @click="emit('close')">{{ t('Cancel') }}</button>
      </div>
    </form>
  </ModalDialog>
</template>
