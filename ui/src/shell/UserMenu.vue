<script setup lang="ts">
import { ref, useTemplateRef } from 'vue'
import { useSubmission } from '@/api/submission'
import type { Login } from '@/api/types'
import LanguageField from '@/language/LanguageField.vue'
import { marked, t } from '@/language/text'
import { live } from '@/live/store'
import CodeDialog from '@/login/CodeDialog.vue'
import PasswordDialog from '@/login/PasswordDialog.vue'
import { ROLE_WORDS } from '@/login/roles'
import { hasRole, logOut } from '@/login/state'
import LogDialog from '@/logs/LogDialog.vue'
import ErrorNote from '@/widgets/ErrorNote.vue'
import LineIcon from '@/widgets/LineIcon.vue'
import { THEME_CHOICES, themeChoice } from './theme'

const THEME_WORDS = {
  system: marked('system##theme'),
  light: marked('light##theme'),
  dark: marked('dark##theme'),
}

defineProps<{ login: Login }>()

const menu = useTemplateRef<HTMLElement>('menu')
const dialog = ref<'password' | 'code' | 'logs'>()
const { error, submit } = useSubmission()

function open(which: typeof dialog.value): void {
  menu.value?.hidePopover()
  dialog.value = which
}
</script>

<template>
  <div>
    <button class="plain" popovertarget="user-menu" :aria-label="t('Menu of {user}', { user: login.user })">
      <LineIcon name="user" /><span class="name">{{ login.user }}</span
      ><LineIcon name="down" />
    </button>
    <div id="user-menu" ref="menu" class="card" popover>
      <div class="stack">
        <p>
          <strong>{{ login.user }}</strong>
          <span class="quiet">
            · {{ login.view_only ? t('view only') : t(ROLE_WORDS[login.role_within]) }}</span
          >
        </p>
        <p v-if="login.within.length > 0" class="quiet small">
          {{ t('Your rights are limited to {folders}.', { folders: login.within.join(', ') }) }}
        </p>
        <div class="themes" role="group" :aria-label="t('Theme')">
          <button
            v-for="choice in THEME_CHOICES"
            :key="choice"
            class="plain"
            :aria-pressed="themeChoice === choice"
            @click="themeChoice = choice"
          >
            {{ t(THEME_WORDS[choice]) }}
          </button>
        </div>
        <LanguageField />
        <template v-if="login.method !== 'sign-on'">
          <button :disabled="login.view_only" @click="open('password')">{{ t('Change password') }}</button>
          <button :disabled="login.view_only" @click="open('code')">{{ t('Two-step login') }}</button>
        </template>
        <button v-if="hasRole('admin')" @click="open('logs')">{{ t('Log levels') }}</button>
        <button @click="submit(logOut)">{{ t('Log out') }}</button>
        <ErrorNote :text="error && t('You are still logged in. {error}', { error })" />
        <p v-if="live.status" class="quiet small">
          {{
            t('Plantward {version} · node {node}', { version: live.status.version, node: live.status.node })
          }}
        </p>
      </div>
    </div>
    <PasswordDialog v-if="dialog === 'password'" @close="dialog = undefined" />
    <CodeDialog v-if="dialog === 'code'" @close="dialog = undefined" />
    <LogDialog v-if="dialog === 'logs'" @close="dialog = undefined" />
  </div>
</template>

<style scoped>
.name {
  max-width: 7rem;
  overflow: hidden;
  text-overflow: ellipsis;
}
[popover] {
  inset: 2.75rem var(--space-2) auto auto;
  width: 16rem;
  padding: var(--space-4);
  color: var(--text);
  box-shadow: var(--shadow);
}
[popover],
dialog {
  white-space: normal;
}
.themes {
  display: flex;
}
.themes button {
  flex: 1;
  text-transform: capitalize;
}
</style>
