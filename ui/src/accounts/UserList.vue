<script setup lang="ts">
import { shallowRef } from 'vue'
import { api } from '@/api/routes'
import type { User } from '@/api/types'
import { marked, t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { login } from '@/login/state'
import { formatDate } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import RemovalDialog from './RemovalDialog.vue'
import { describeRights } from './rights'
import UserDialog from './UserDialog.vue'

const REFRESH_MS = 5000
const METHOD_WORDS = {
  password: marked('password'),
  code: marked('password and code'),
  'sign-on': marked('single sign-on'),
}

const { data, error, reload } = usePolled(REFRESH_MS, api.users)
const editing = shallowRef<{ user?: User }>()
const removing = shallowRef<User>()
</script>

<template>
  <section class="stack">
    <div class="actions">
      <h1>{{ t('Accounts') }}</h1>
      <button @click="editing = {}">{{ t('Add account') }}</button>
    </div>
    <ErrorNote :text="error" />
    <table v-if="data" class="card" :aria-label="t('Accounts')">
      <thead>
        <tr>
          <th>{{ t('Name') }}</th>
          <th>{{ t('Role') }}</th>
          <th>{{ t('Logs in by') }}</th>
          <th>{{ t('When idle') }}</th>
          <th>{{ t('Created') }}</th>
          <th>
            <span class="unseen">{{ t('Actions') }}</span>
          </th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="user in data.users" :key="user.name">
          <th scope="row">
            {{ user.name }} <span v-if="user.name === login?.user" class="quiet small">{{ t('(you)') }}</span>
          </th>
          <td :data-label="t('Role')">{{ describeRights(user) }}</td>
          <td :data-label="t('Logs in by')">{{ t(METHOD_WORDS[user.method]) }}</td>
          <td class="nowrap" :data-label="t('When idle')">
            {{ t(user.console ? 'turns view-only (console)' : 'is logged out') }}
          </td>
          <td class="nowrap" :data-label="t('Created')">{{ formatDate(user.created) }}</td>
          <td>
            <div class="actions">
              <button :aria-label="t('Change {name}', { name: user.name })" @click="editing = { user }">
                {{ t('Change') }}
              </button>
              <button :aria-label="t('Remove {name}', { name: user.name })" @click="removing = user">
                {{ t('Remove') }}
              </button>
            </div>
          </td>
        </tr>
      </tbody>
    </table>
    <UserDialog v-if="editing" :user="editing.user" @saved="reload" @close="editing = undefined" />
    <RemovalDialog
      v-if="removing"
      :title="t('Remove the account {name}', { name: removing.name })"
      :consequence="
        removing.method === 'sign-on'
          ? t(
              'Its logins end at once. To keep its user out, also take them out of their groups at the provider.',
            )
          : t('Its logins end at once. Its events stay in the journal.')
      "
      :remove="api.removeUser.bind(null, removing.name)"
      @removed="reload"
      @close="removing = undefined"
    />
  </section>
</template>
