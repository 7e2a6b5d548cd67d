<script setup lang="ts">
import { computed } from 'vue'
import { RouterLink } from 'vue-router'
import type { TagValue } from '@/api/types'
import { OUTCOMES } from '@/commands/outcomes'
import { t } from '@/language/text'
import { useFresh } from '@/live/fresh'
import { heardOf, useSubscription } from '@/live/store'
import FormulaText from '@/tags/FormulaText.vue'
import { tagLink } from '@/tags/link'
import { type Display, formatExactly } from '@/values/format'
import QualityMarks from '@/values/QualityMarks.vue'
import ValueText from '@/values/ValueText.vue'
import StateMark from '@/widgets/StateMark.vue'
import { fetchTagsOf, type Routine, type RoutineWrite } from './api'

const props = defineProps<{ routine: Routine; writes?: RoutineWrite[] }>()

const { data: facts } = useFresh(() => fetchTagsOf(props.routine))
useSubscription(() => facts.value?.tags.map(({ path }) => path) ?? [])

const rows = computed(() => {
  const displays = new Map(facts.value?.tags.map((tag) => [tag.path, tag]))
  const writes = new Map(props.writes?.map((write) => [write.target, write]))
  return props.routine.settings.map((setting) => ({
    ...setting,
    display: displays.get(setting.tag),
    reading: heardOf(setting.tag),
    write: writes.get(setting.tag),
  }))
})

const show = (display: Display | undefined, value: TagValue) =>
  display ? formatExactly(display, value) : String(value ?? '—')
</script>

<template>
  <table>
    <thead>
      <tr>
        <th>{{ t('Tag') }}</th>
        <th>{{ t('Now##the present value') }}</th>
        <th>{{ t('To##the new value') }}</th>
        <th v-if="writes">{{ t('Outcome') }}</th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="{ tag, value, formula, display, reading, write } in rows" :key="tag">
        <td>
          <RouterLink :to="tagLink(tag)">{{ tag }}</RouterLink>
        </td>
        <td :data-label="t('Now##the present value')">
          <template v-if="display && reading"
            ><ValueText :tag="display" :reading /> <QualityMarks :reading
          /></template>
        </td>
        <td :data-label="t('To##the new value')">
          <FormulaText v-if="formula" :formula />
          <strong v-else>{{ show(display, value) }}</strong>
        </td>
        <td v-if="writes" :data-label="t('Outcome')">
          <template v-if="write">
            <StateMark :kind="OUTCOMES[write.outcome].icon">{{ t(OUTCOMES[write.outcome].word) }}</StateMark>
            {{ formula && write.value !== null ? show(display, write.value) : '' }}
            <p v-if="write.outcome !== 'done'" class="small">{{ write.reason }}</p>
          </template>
        </td>
      </tr>
    </tbody>
  </table>
</template>

<style scoped>
table {
  width: 100%;
  border-spacing: 0;
}
</style>
