<script setup lang="ts">
import { t } from '@/language/text'
import { hasRole } from '@/login/state'
import TokenList from './TokenList.vue'
import UserList from './UserList.vue'
</script>

<template>
  <main class="page">
    <div v-if="hasRole('admin')" class="lists">
      <UserList />
      <TokenList />
    </div>
    <p v-else class="empty">{{ t('Accounts and tokens need the role admin.') }}</p>
  </main>
</template>

<style scoped>
.lists {
  display: grid;
  grid-template-columns: minmax(0, 60rem);
  gap: var(--space-5);
  justify-content: center;
}
.lists :deep(td .actions) {
  flex-wrap: nowrap;
  justify-content: end;
}
</style>
