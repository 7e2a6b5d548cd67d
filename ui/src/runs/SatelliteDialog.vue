<script setup lang="ts">
import { computed, ref } from 'vue'
import { t } from '@/language/text'
import { usePolled } from '@/live/polled'
import { hasRoleAt } from '@/login/state'
import ErrorNote from '@/widgets/ErrorNote.vue'
import ModalDialog from '@/widgets/ModalDialog.vue'
import { fetchSatellite, type Group } from './api'
import CallDialog from './CallDialog.vue'
import ConfigText from './ConfigText.vue'
import SatelliteState from './SatelliteState.vue'
import StepDialog from './StepDialog.vue'
import { possibleSteps, type Step, STEPS } from './steps'

const props = defineProps<{ group: Group; name: string; stale: boolean; steers: boolean }>()
const emit = defineEmits<{ close: [] }>()

const { data, error } = usePolled(2000, () => fetchSatellite(props.group.name, props.name))
const proposed = ref<Step | 'call'>()
const target = computed(() => `${props.group.name}/${props.name}`)
const state = computed(() => props.group.satellites.find(({ name }) => name === props.name)?.state ?? 'DEAD')
const steps = computed(() => possibleSteps([state.value]).filter((step) => step !== 'interrupt'))
</script>

<template>
  <CallDialog
    v-if="proposed === 'call'"
    :target
    :commands="data?.commands ?? {}"
    @close="proposed = undefined"
  />
  <StepDialog
    v-else-if="proposed"
    :step="proposed"
    :target
    :run="group.run?.id ?? group.next_run"
    @close="proposed = undefined"
  />
  <ModalDialog v-else :title="name" @close="emit('close')">
    <div class="actions">
      <SatelliteState :state :stale />
      <span class="quiet">{{ data?.address }}</span>
    </div>
    <ErrorNote :text="error || data?.trouble || ''" />
    <template v-if="data">
      <h3>{{ t('Its configuration') }}</h3>
      <ConfigText :config="data.config" />
      <template v-if="!group.supervises && JSON.stringify(data.config) !== JSON.stringify(data.next_config)">
        <h3>{{ t('What the next initialize sends') }}</h3>
        <ConfigText :config="data.next_config" />
      </template>
    </template>
    <div class="actions">
      <button @click="emit('close')">{{ t('Close') }}</button>
      <template v-if="steers && state !== 'DEAD'">
        <button v-for="step in steps" :key="step" @click="proposed = step">{{ t(STEPS[step].verb) }}…</button>
        <button v-if="data && hasRoleAt('engineer', `${group.name}/${name}`)" @click="proposed = 'call'">
          {{ t('Command') }}…
        </button>
      </template>
    </div>
  </ModalDialog>
</template>
