<script setup lang="ts">
import { computed } from 'vue'
import { RouterLink, useRoute } from 'vue-router'
import { t } from '@/language/text'
import { live } from '@/live/store'
import { groupNames, hasGroups } from './api'
import GroupPanel from './GroupPanel.vue'

const route = useRoute()
const chosen = computed(
  () => groupNames.value.find((name) => name === route.query.group) ?? groupNames.value[0],
)
</script>

<template>
  <main class="page">
    <div class="stack">
      <div class="actions">
        <h1>{{ t('Runs') }}</h1>
        <template v-if="groupNames.length > 1">
          <RouterLink
            v-for="group in groupNames.filter((name) => name !== chosen)"
            :key="group"
            class="button"
            :to="{ query: { group } }"
            >{{ group }}</RouterLink
          >
        </template>
      </div>
      <p v-if="live.status && !hasGroups" class="empty card">
        {{ t('This node joins no group. To control runs, add a group to the plant file.') }}
      </p>
      <GroupPanel v-if="chosen" :key="chosen" :name="chosen" />
    </div>
  </main>
</template>
