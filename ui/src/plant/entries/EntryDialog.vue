<script setup lang="ts">
import { computed, provide, ref, shallowRef, watch } from 'vue'
import { RequestError } from '@/api/request'
import { useSubmission } from '@/api/submission'
import { t } from '@/language/text'
import { useFresh } from '@/live/fresh'
import ModalDialog from '@/widgets/ModalDialog.vue'
import {
  type Change,
  deviceDrivers,
  driverOf,
  type Entry,
  plantApi,
  type PlantFile,
  type RawAnswer,
  type Section,
  type Terms,
} from '../api'
import ChangeReview from '../changes/ChangeReview.vue'
import ProblemText from '../changes/ProblemText.vue'
import ConnectionResult from '../commissioning/ConnectionResult.vue'
import RecordField from '../form/RecordField.vue'
import type { Keys, Schema } from '../form/shape'
import { SUGGEST, suggester } from '../form/suggestions'
import { SECTIONS } from '../sections'
import { editOf, fieldsOf, isSame, startOf } from './draft'

/** Without an `entry` it adds one, which begins as `start`. `digest` is that of the files that `entry` is from. */
const props = defineProps<{
  section: Section
  plant: PlantFile
  schema: Schema
  digest: string
  entry?: Entry
  start?: Keys
}>()
const emit = defineEmits<{ close: []; changed: [summary: string] }>()

provide(SUGGEST, suggester(props.plant))
const name = ref(props.entry?.name ?? '')
const keys = shallowRef<Keys>(props.entry?.keys ?? props.start ?? startOf(props.section, props.plant))
const drivers = props.section === 'tags' ? useFresh(deviceDrivers).data : undefined
const driver = computed(() => drivers?.value?.get(String(keys.value.device)) ?? driverOf(keys.value))
const fields = computed(() => fieldsOf(props.schema, props.section, keys.value, props.plant, driver.value))
const edit = computed(() => editOf(props.section, props.entry, name.value.trim(), keys.value))
const isNamedByPath = ['tags', 'alarms', 'instances'].includes(props.section)

const change = shallowRef<Change>()
const tested = shallowRef<RawAnswer>()
const isTouched = ref(false)
const { busy, error, submit } = useSubmission()
watch(edit, () => {
  tested.value = undefined
  isTouched.value = true
})

const attempt = (terms: Terms) => plantApi.edit(edit.value, terms)

/** A change of other entries is no obstacle, so nothing that was typed is lost to it. */
async function review(): Promise<void> {
  const { entry } = props
  change.value = await attempt({ dry_run: true, base: entry && props.digest }).catch(
    async (failure: unknown) => {
      if (!entry || !(failure instanceof RequestError) || failure.status !== 412) throw failure
      const { entries, digest } = await plantApi.entries(props.section, { search: entry.name, limit: 10_000 })
      if (!isSame(entries.find((now) => now.name === entry.name)?.keys, entry.keys)) throw failure
      return attempt({ dry_run: true, base: digest })
    },
  )
}

const test = () =>
  submit(async () => (tested.value = await plantApi.read({ device: name.value.trim(), edit: edit.value })))
</script>

<template>
  <ModalDialog
    :title="entry ? t('Edit {name}', { name: entry.name }) : t(SECTIONS[section].add)"
    :locked="isTouched"
    wide
    @close="emit('close')"
  >
    <form v-show="!change" class="stack" @submit.prevent="submit(review)">
      <label class="field">
        {{ isNamedByPath ? t('Path') : t('Name') }}
        <input v-model="name" required autocomplete="off" autocapitalize="none" spellcheck="false" />
      </label>
      <RecordField :fields :value="keys" @change="keys = $event ?? {}" />
      <div class="footer stack">
        <ConnectionResult v-if="tested" :answer="tested" />
        <ProblemText :text="error" />
        <div class="actions">
          <button class="primary" :disabled="busy">{{ t('Review…') }}</button>
          <button v-if="section === 'devices'" type="button" :disabled="busy" @click="test">
            {{ t('Test the connection') }}
          </button>
          <button type="button" @click="emit('close')">{{ t('Cancel') }}</button>
        </div>
      </div>
    </form>
    <ChangeReview v-if="change" :change :attempt @changed="emit('changed', $event)">
      <button @click="change = undefined">{{ t('Back') }}</button>
      <button @click="emit('close')">{{ t('Cancel') }}</button>
    </ChangeReview>
  </ModalDialog>
</template>
