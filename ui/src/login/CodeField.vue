<script setup lang="ts">
import { t } from '@/language/text'
import { vFocus } from '@/widgets/focus'

const code = defineModel<string>({ required: true })
</script>

<template>
  <label class="field">
    {{ t('Code from your authenticator') }}
    <input v-model="code" v-focus inputmode="numeric" autocomplete="one-time-code" maxlength="7" required />
  </label>
</template>
