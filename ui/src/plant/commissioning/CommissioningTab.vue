<script setup lang="ts">
import { computed } from 'vue'
import { t } from '@/language/text'
import { useFresh } from '@/live/fresh'
import { useQuery } from '@/shell/query'
import { deviceDrivers, type PlantFile } from '../api'
import DeviceChoice from '../DeviceChoice.vue'
import { wordsOf } from '../drivers'
import ConnectionTest from './ConnectionTest.vue'
import DeviceBrowser from './DeviceBrowser.vue'
import FrameWatch from './FrameWatch.vue'
import RawReader from './RawReader.vue'

defineProps<{ plant: PlantFile }>()
defineEmits<{ changed: [summary: string] }>()

const query = useQuery()
const device = computed({ get: () => query.read('device'), set: (device) => void query.write({ device }) })
const { data: drivers } = useFresh(deviceDrivers)
const names = computed(() => drivers.value && [...drivers.value.keys()])
const driver = computed(() => drivers.value?.get(device.value))
const words = computed(() => (driver.value === undefined ? undefined : wordsOf(driver.value)))
</script>

<template>
  <h1>{{ t('Commissioning') }}</h1>
  <div class="actions"><DeviceChoice v-model="device" :names /></div>
  <div v-if="device" :key="device" class="stack">
    <ConnectionTest class="part card stack" :device />
    <DeviceBrowser
      v-if="words?.browsedBy"
      :key="driver"
      class="part card stack"
      :device
      :label="t(words.browsedBy)"
      :may-add="plant.browser_edits"
      :starts-open="query.read('browse') === device"
      @changed="$emit('changed', $event)"
    />
    <RawReader v-else-if="words" :key="words.at" class="part card stack" :device :first="words.at" />
    <FrameWatch class="part card stack" :device />
  </div>
</template>

<style scoped>
.part {
  padding: var(--space-3) var(--space-4);
}
</style>
