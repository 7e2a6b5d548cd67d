<script setup lang="ts">
import { onMounted, onUnmounted, ref, useTemplateRef, watch } from 'vue'
import { RequestError } from '@/api/request'
import { useSubmission } from '@/api/submission'
import { t } from '@/language/text'
import ErrorNote from '@/widgets/ErrorNote.vue'
import CodeField from './CodeField.vue'
import SignOnButton from './SignOnButton.vue'
import { logIn } from './state'

const emit = defineEmits<{ done: [] }>()

const name = ref('')
const password = ref('')
/** `undefined` until the host asks for one. */
const code = ref<string>()
const waitSeconds = ref(0)
const nameField = useTemplateRef<HTMLInputElement>('nameField')
const passwordField = useTemplateRef<HTMLInputElement>('passwordField')
const { busy, error, submit } = useSubmission()
let countdown: ReturnType<typeof setInterval> | undefined

function waitFor(seconds: number): void {
  const end = performance.now() + seconds * 1000
  waitSeconds.value = seconds
  countdown = setInterval(() => {
    waitSeconds.value = Math.max(0, Math.ceil((end - performance.now()) / 1000))
    if (waitSeconds.value > 0) return
    clearInterval(countdown)
    error.value = ''
  }, 250)
}

async function tryLogin(): Promise<void> {
  try {
    await logIn({ name: name.value.trim(), password: password.value, code: code.value })
    emit('done')
  } catch (failure) {
    if (failure instanceof RequestError && failure.type === 'urn:plantward:code-needed') {
      code.value = ''
      return
    }
    if (failure instanceof RequestError && failure.retryAfterSeconds > 0) waitFor(failure.retryAfterSeconds)
    if (code.value === undefined) passwordField.value?.select()
    else code.value = ''
    throw failure
  }
}

watch(name, () => (code.value = undefined))
onMounted(() => nameField.value?.focus())
onUnmounted(() => clearInterval(countdown))
</script>

<template>
  <form class="stack" @submit.prevent="submit(tryLogin)">
    <label class="field">
      {{ t('Name') }}
      <input
        ref="nameField"
        v-model="name"
        name="username"
        autocomplete="username"
        autocapitalize="none"
        spellcheck="false"
        required
      />
    </label>
    <label class="field">
      {{ t('Password') }}
      <input
        ref="passwordField"
        v-model="password"
        name="password"
        type="password"
        autocomplete="current-password"
        required
      />
    </label>
    <CodeField v-if="code !== undefined" v-model="code" />
    <ErrorNote :text="error" />
    <button class="primary" type="submit" :disabled="busy || waitSeconds > 0">
      {{ waitSeconds > 0 ? t('Wait {seconds} s', { seconds: waitSeconds }) : t('Log in') }}
    </button>
    <SignOnButton />
  </form>
</template>
