<script setup lang="ts">
import { computed, watch } from 'vue'
import { RouterLink } from 'vue-router'
import { t, tn } from '@/language/text'
import { useFresh } from '@/live/fresh'
import { useQuery } from '@/shell/query'
import { deviceTagsLink } from '@/tags/link'
import FileButton from '@/widgets/FileButton.vue'
import { deviceNames, type Import, type PlantFile } from '../api'
import ProblemText from '../changes/ProblemText.vue'
import DeviceChoice from '../DeviceChoice.vue'
import AnswerField from './AnswerField.vue'
import { ANSWERS } from './answers'
import ColumnMap from './ColumnMap.vue'
import { useImport } from './importing'
import RowPreview from './RowPreview.vue'

const props = defineProps<{ plant: PlantFile }>()
const emit = defineEmits<{ changed: [] }>()

const query = useQuery()
const device = computed({ get: () => query.read('device'), set: (device) => void query.write({ device }) })
const { data: names } = useFresh(deviceNames)
const { file, answers, meanings, asked, preview, imported, isCurrent, busy, error, choose, carryOut } =
  useImport(device, () => props.plant.digest)

const isOpen = (about: string) => !!preview.value?.questions.some((question) => question.about === about)
const questions = computed(() => [...asked].filter(([about]) => about in ANSWERS || isOpen(about)))
const options = computed(() => Object.entries(ANSWERS).filter(([about]) => !asked.has(about)))
const taken = ({ counts }: Import) => (counts.new ?? 0) + (counts.changed ?? 0)
const take = (files?: FileList | File[]) => files?.[0] && choose(files[0])

watch(imported, (now) => now && emit('changed'))
</script>

<template>
  <h1>{{ t('Import a tag list') }}</h1>
  <template v-if="plant.browser_edits">
    <section class="card stack" @dragover.prevent @drop.prevent="take($event.dataTransfer?.files)">
      <div class="actions source">
        <DeviceChoice v-model="device" :names />
        <FileButton :label="t('Choose a file…')" accept=".csv,.tsv,.txt,.xlsx,.xlsm" @choose="take" />
        <label v-if="preview && preview.sheets.length > 1" class="field">
          {{ t('Sheet') }}
          <select :value="preview.sheet" @change="answers.sheet = ($event.target as HTMLSelectElement).value">
            <option v-for="sheet in preview.sheets" :key="sheet" :value="sheet">{{ sheet }}</option>
          </select>
        </label>
      </div>
      <p v-if="file">
        <strong>{{ file.name }}</strong><span v-if="preview" class="quiet">: {{ preview.format }}</span>
      </p>
      <p v-else class="quiet">
        {{
          t(
            'CSV, TSV or xlsx, as the vendor publishes it or as Plantward exports it. It adds and changes tags, and removes none.',
          )
        }}
      </p>
      <template v-if="file">
        <div
          v-for="[about, text] in questions"
          :key="about"
          class="question field"
          :class="{ open: isOpen(about) }"
        >
          <p>{{ text }}</p>
          <AnswerField v-if="ANSWERS[about]" v-model="answers[about]" :answer="ANSWERS[about]" is-asked />
        </div>
        <details v-if="preview?.columns.length" open>
          <summary>{{ t('Columns') }}</summary>
          <ColumnMap v-model="meanings" :columns="preview.columns" />
        </details>
        <details v-if="preview?.columns.length !== 0">
          <summary>{{ t('More options') }}</summary>
          <div class="options">
            <AnswerField v-for="[about, answer] in options" :key="about" v-model="answers[about]" :answer />
          </div>
        </details>
      </template>
    </section>
    <ProblemText :text="error" />
    <p v-if="file && !isCurrent && !error" role="status">{{ t('Checking…') }}</p>
    <template v-if="preview?.change && isCurrent">
      <p v-for="note in [...preview.notes, ...preview.change.difference.effects]" :key="note">{{ note }}</p>
      <RowPreview :preview>
        <button class="primary last" :disabled="busy || taken(preview) === 0" @click="carryOut">
          {{ tn(taken(preview), 'Import {count} row', 'Import {count} rows') }}
        </button>
      </RowPreview>
    </template>
    <template v-else-if="imported">
      <p role="status">
        <strong>{{
          tn(
            taken(imported),
            '{count} row is imported and in force.',
            '{count} rows are imported and in force.',
          )
        }}</strong>
      </p>
      <RowPreview :preview="imported">
        <RouterLink class="button last" :to="deviceTagsLink(device)">{{
          t('See the live values')
        }}</RouterLink>
      </RowPreview>
    </template>
  </template>
</template>

<style scoped>
section {
  padding: var(--space-3) var(--space-4);
}
.source {
  align-items: end;
}
.question {
  align-items: start;
  padding: var(--space-2) var(--space-3);
  border: 1px solid var(--line);
  border-radius: var(--radius);
}
.question > * {
  max-width: 100%;
}
.question.open {
  background: var(--warning-fill);
}
details[open] summary {
  margin-bottom: var(--space-2);
}
.options {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr));
  gap: var(--space-3);
}
.last {
  margin-left: auto;
}
</style>
