<script setup lang="ts">
import { computed, ref } from 'vue'
import { t } from '@/language/text'
import { formatTime } from '@/time/format'
import StateMark from '@/widgets/StateMark.vue'
import TroubleNote from '@/widgets/TroubleNote.vue'
import type { Group } from './api'
import SatelliteState from './SatelliteState.vue'
import StepDialog from './StepDialog.vue'
import { nextStep, possibleSteps, type Step, STEPS } from './steps'

const props = defineProps<{ group: Group; stale: boolean; steers: boolean }>()
const emit = defineEmits<{ changed: [] }>()

const proposed = ref<Step>()
const next = computed(() => nextStep(props.group.state))
const others = computed(() =>
  possibleSteps(props.group.satellites.map(({ state }) => state)).filter(
    (step) => step !== next.value && !(props.group.run && (step === 'start' || step === 'land')),
  ),
)

function close(): void {
  proposed.value = undefined
  emit('changed')
}
</script>

<template>
  <section class="card stack" :aria-label="t('Group')">
    <div class="actions">
      <h2>{{ group.name }}</h2>
      <SatelliteState v-if="group.state !== 'EMPTY'" :state="group.state" :stale />
      <StateMark v-if="group.run?.degraded" kind="warning">{{ t('degraded') }}</StateMark>
      <StateMark v-if="group.supervises" kind="view">{{ t('only watched') }}</StateMark>
    </div>
    <p v-if="group.run">
      {{ t('The run {id} began at {time}.', { id: group.run.id, time: formatTime(group.run.started) }) }}
    </p>
    <p v-else-if="group.state === 'EMPTY'">{{ t('No satellite has been found yet.') }}</p>
    <TroubleNote :text="group.trouble" />
    <TroubleNote :text="group.run?.reasons.map(({ text }) => text).join(' ') || group.obstacle" />
    <div v-if="steers && group.state !== 'EMPTY'" class="actions">
      <button
        class="primary"
        :disabled="!next || !!group.busy || stale || (next === 'start' && !!group.obstacle)"
        @click="proposed = next"
      >
        {{ next ? t(STEPS[next].verb) : group.state }}…
      </button>
      <button
        v-for="step in others"
        :key="step"
        :disabled="stale || (!!group.busy && step !== 'interrupt')"
        @click="proposed = step"
      >
        {{ t(STEPS[step].verb) }}…
      </button>
    </div>
    <StepDialog v-if="proposed" :step="proposed" :target="group.name" :run="group.next_run" @close="close" />
  </section>
</template>
