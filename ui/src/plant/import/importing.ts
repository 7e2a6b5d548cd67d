import { computed, reactive, ref, type Ref, shallowRef, watch } from 'vue'
import { describeError } from '@/api/request'
import { useSubmission } from '@/api/submission'
import { t } from '@/language/text'
import { useUnsavedWork } from '@/pair/unsaved'
import { type Import, plantApi } from '../api'

const MAX_FILE_BYTES = 64 << 20

/** One file on its way in. Each answer brings a new preview, and only what was previewed is imported. */
export function useImport(device: Ref<string>, digest: () => string) {
  const file = shallowRef<File>()
  const answers = ref<Record<string, string>>({})
  /** The user's corrections, by the column's letter. */
  const meanings = ref<Record<string, string>>({})
  /** A question stays beside its answer. */
  const asked = reactive(new Map<string, string>())
  const preview = shallowRef<Import>()
  const imported = shallowRef<Import>()
  const isCurrent = ref(false)
  const { busy, error, submit } = useSubmission()
  useUnsavedWork(() => !!file.value && !imported.value)

  const query = computed(() => ({
    ...answers.value,
    device: device.value,
    columns: Object.entries(meanings.value)
      .map((pair) => pair.join('='))
      .join(),
  }))

  let latest = 0
  async function look(): Promise<void> {
    const turn = ++latest
    isCurrent.value = false
    error.value = ''
    if (!file.value) return
    try {
      const answer = await plantApi.import(file.value, { ...query.value, dry_run: 'true' })
      if (turn !== latest) return
      for (const { about, text } of answer.questions) asked.set(about, text)
      preview.value = answer
      isCurrent.value = true
    } catch (failure) {
      if (turn === latest) error.value = describeError(failure)
    }
  }
  watch([file, query, digest], look)
  watch(
    () => answers.value.sheet,
    () => (meanings.value = {}),
  )

  const choose = (chosen: File) =>
    submit(async () => {
      if (chosen.size > MAX_FILE_BYTES) throw new Error(t('A tag list has at most 64 MiB. Split it.'))
      // A copy, since the file on disk may change between the preview and the import.
      file.value = new File([await chosen.arrayBuffer()], chosen.name)
      answers.value = {}
      meanings.value = {}
      asked.clear()
      preview.value = imported.value = undefined
    })

  const carryOut = () =>
    submit(async () => {
      const base = preview.value?.change?.digest
      if (!file.value || !base) return
      const comment = `Imported ${file.value.name}`
      imported.value = await plantApi.import(file.value, { ...query.value, base, comment })
      file.value = preview.value = undefined
    })

  return { file, answers, meanings, asked, preview, imported, isCurrent, busy, error, choose, carryOut }
}
