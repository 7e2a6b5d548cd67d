<script setup lang="ts">
import { shallowRef } from 'vue'
import { t } from '@/language/text'
import { useFresh } from '@/live/fresh'
import { formatTime } from '@/time/format'
import ErrorNote from '@/widgets/ErrorNote.vue'
import StateMark from '@/widgets/StateMark.vue'
import { type Change, plantApi, type PlantFile, type Terms } from '../api'
import ChangeDialog from './ChangeDialog.vue'

const props = defineProps<{ plant: PlantFile }>()
const emit = defineEmits<{ changed: [summary: string] }>()

const { data, error } = useFresh(plantApi.revisions, [() => props.plant.digest])
const rollback = shallowRef<{ number: number; attempt: (terms: Terms) => Promise<Change> }>()

const propose = (number: number) =>
  (rollback.value = { number, attempt: (terms) => plantApi.rollBack(number, terms) })

function onChanged(summary: string): void {
  rollback.value = undefined
  emit('changed', summary)
}
</script>

<template>
  <h1>{{ t('Revisions') }}</h1>
  <ErrorNote :text="error" />
  <table v-if="data" class="card" :aria-label="t('Revisions')">
    <thead>
      <tr>
        <th>{{ t('Revision') }}</th>
        <th>{{ t('Time') }}</th>
        <th>{{ t('User') }}</th>
        <th>{{ t('Comment') }}</th>
        <th>
          <span class="unseen">{{ t('Actions') }}</span>
        </th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="({ number, time, user, comment, digest }, place) in data.revisions" :key="number">
        <th scope="row" class="nowrap">
          {{ number }} <StateMark v-if="place === 0" kind="done">{{ t('in force') }}</StateMark>
        </th>
        <td class="nowrap">{{ formatTime(time) }}</td>
        <td>{{ user }}</td>
        <td>{{ comment }}</td>
        <td>
          <button v-if="plant.browser_edits && digest !== plant.digest" @click="propose(number)">
            {{ t('Roll back…') }}
          </button>
        </td>
      </tr>
    </tbody>
  </table>
  <ChangeDialog
    v-if="rollback"
    :title="t('Roll back to revision {number}', { number: rollback.number })"
    :attempt="rollback.attempt"
    @close="rollback = undefined"
    @changed="onChanged"
  >
    <p v-if="plant.pending || plant.errors">
      {{ t('This overwrites what was changed on disk and never loaded.') }}
    </p>
  </ChangeDialog>
</template>
