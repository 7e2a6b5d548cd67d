<script setup lang="ts">
import { ref, watch } from 'vue'
import { RouterLink, useRoute } from 'vue-router'
import { t } from '@/language/text'
import LineIcon from '@/widgets/LineIcon.vue'
import { PAIR_PATH } from './api'
import { arrival } from './arrival'
import { heldFrom, moveTo } from './following'
import { isWaiting, ownHost } from './state'

const NOTICE_MS = 10_000

const route = useRoute()
const hasMoved = ref(!!arrival)

watch(ownHost, () => setTimeout(() => (hasMoved.value = false), NOTICE_MS), { once: true })
</script>

<template>
  <div v-if="isWaiting && ownHost" class="banner lost" role="alert">
    <LineIcon name="warning" />
    <p>
      <strong>{{ t('Host {host} is waiting.', { host: ownHost.name }) }}</strong>
      {{ t('It has no lease, so it takes no commands.') }}
      <RouterLink v-if="route.path !== PAIR_PATH" :to="PAIR_PATH">{{ t('See the pair') }}</RouterLink>
    </p>
  </div>
  <div v-if="heldFrom" class="banner warning" role="alert">
    <LineIcon name="warning" />
    <p>
      <strong>{{ t('Host {host} is active.', { host: heldFrom.name }) }}</strong>
      {{ t('This page stays here, since an open dialog or unsaved work would not come along.') }}
    </p>
    <button @click="moveTo(heldFrom)">{{ t('Go there anyway') }}</button>
  </div>
  <div v-if="hasMoved && ownHost" class="banner" role="status">
    <LineIcon name="right" />
    <p>{{ t('This page has moved to host {host}.', { host: ownHost.name }) }}</p>
  </div>
</template>

<style scoped src="@/shell/banners.css" />
