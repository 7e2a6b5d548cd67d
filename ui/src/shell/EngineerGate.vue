<script setup lang="ts">
// All that every user loads of an engineer's page. The rest is fetched once an engineer comes here.
import type { Component } from 'vue'
import { t } from '@/language/text'
import { hasRole } from '@/login/state'
import LazyPage from './LazyPage.vue'

defineProps<{ load: () => Promise<{ default: Component }> }>()
</script>

<template>
  <LazyPage v-if="hasRole('engineer')" :load />
  <main v-else class="page empty">{{ t('This page needs the role engineer.') }}</main>
</template>
