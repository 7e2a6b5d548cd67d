<script setup lang="ts">
import { ref, useId, watch } from 'vue'
import { t } from '@/language/text'

const folders = defineModel<string[]>({ required: true })
const id = useId()
const text = ref(folders.value.join('\n'))

watch(text, (typed) => (folders.value = typed.split('\n').filter((line) => line.trim())))
</script>

<template>
  <div class="field">
    <label :for="id">{{ t('Only within these folders (optional)') }}</label>
    <textarea
      :id
      v-model="text"
      rows="2"
      autocapitalize="none"
      spellcheck="false"
      :aria-describedby="`${id}-help`"
    />
    <span :id="`${id}-help`" class="quiet small">
      {{ t('One folder of tags on each line. The rest of the plant is seen, but not changed.') }}
    </span>
  </div>
</template>
