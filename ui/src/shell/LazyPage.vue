<script setup lang="ts">
import { type Component, ref, shallowRef } from 'vue'
import { t } from '@/language/text'

const props = defineProps<{ load: () => Promise<{ default: Component }> }>()

const page = shallowRef<Component>()
const hasFailed = ref(false)
// A browser does not fetch a failed module again, and a newer host has other files.
const reload = () => location.reload()

props.load().then(
  (loaded) => (page.value = loaded.default),
  () => (hasFailed.value = true),
)
</script>

<template>
  <component :is="page" v-if="page" />
  <main v-else-if="hasFailed" class="page empty" role="alert">
    {{ t('This page could not be loaded.') }} <button @click="reload">{{ t('Try again') }}</button>
  </main>
</template>
