<script setup lang="ts">
import { computed } from 'vue'
import PriorityMark from '@/alarms/PriorityMark.vue'
import QualityMarks from '@/values/QualityMarks.vue'
import ValueText from '@/values/ValueText.vue'
import { displayOf } from '../binding'
import { areAlarmsStale, conditionOf, isDoubtful } from '../condition'
import type { Stage } from '../stage/stage'

const props = defineProps<{ tag: string; stage: Stage }>()

const reading = computed(() => props.stage.sample(props.tag))
const facts = computed(() => props.stage.facts(props.tag))
const alarm = computed(() => conditionOf([props.tag], props.stage).alarm)
</script>

<template>
  <div class="line" role="row" :title="tag">
    <span class="name" role="rowheader">{{ facts?.description || tag }}</span>
    <PriorityMark
      v-if="alarm"
      :priority="alarm.priority"
      :state="alarm.state"
      :stale="areAlarmsStale(stage)"
    />
    <QualityMarks v-if="reading.forced || isDoubtful(reading.quality)" :reading />
    <ValueText class="readout" role="cell" :tag="displayOf(facts, reading.value)" :reading />
  </div>
</template>
