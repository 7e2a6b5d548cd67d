<script setup lang="ts">
import { ref, shallowRef } from 'vue'
import { api } from '@/api/routes'
import type { Token } from '@/api/types'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { formatTime } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import RemovalDialog from './RemovalDialog.vue'
import { describeRights } from './rights'
import TokenDialog from './TokenDialog.vue'

const REFRESH_MS = 5000

const { data, error, reload } = usePolled(REFRESH_MS, api.tokens)
const creating = ref(false)
const removing = shallowRef<Token>()
</script>

<template>
  <section class="stack">
    <div class="actions">
      <h2>{{ t('Tokens') }}</h2>
      <button @click="creating = true">{{ t('Create token') }}</button>
    </div>
    <ErrorNote :text="error" />
    <p v-if="data?.tokens.length === 0" class="empty card">
      {{ t('No tokens. A token lets a program use the API.') }}
    </p>
    <table v-else-if="data" class="card" :aria-label="t('Tokens')">
      <thead>
        <tr>
          <th>{{ t('Name') }}</th>
          <th>{{ t('Role') }}</th>
          <th>{{ t('Created') }}</th>
          <th>
            <span class="unseen">{{ t('Actions') }}</span>
          </th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="token in data.tokens" :key="token.id">
          <th scope="row">{{ token.name }}</th>
          <td :data-label="t('Role')">{{ describeRights(token) }}</td>
          <td class="nowrap" :data-label="t('Created')">{{ formatTime(token.created) }}</td>
          <td>
            <div class="actions">
              <button :aria-label="t('Remove {name}', { name: token.name })" @click="removing = token">
                {{ t('Remove') }}
              </button>
            </div>
          </td>
        </tr>
      </tbody>
    </table>
    <TokenDialog v-if="creating" @created="reload" @close="creating = false" />
    <RemovalDialog
      v-if="removing"
      :title="t('Remove the token {name}', { name: removing.name })"
      :consequence="t('Programs that use it lose their access at once.')"
      :remove="api.removeToken.bind(null, removing.id)"
      @removed="reload"
      @close="removing = undefined"
    />
  </section>
</template>
