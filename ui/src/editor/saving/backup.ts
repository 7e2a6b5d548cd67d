import { onScopeDispose, type Ref, ref, watch } from 'vue'
import { login } from '@/login/state'
import { useUnsavedWork } from '@/pair/unsaved'
import type { Drawing } from '@/screens/format'
import { stored } from '../desk/storage'
import type { Work } from '../desk/work'

const PAUSE_MS = 500

/** Keeps unsaved work in the browser, for each user, and takes it up again. */
export function useBackup(id: number, work: Work, base: Ref<number>, isDirty: Readonly<Ref<boolean>>) {
  const storage = stored<{ revision: number; drawing: Drawing }>(`unsaved-${id}-${login.value?.user}`)
  const isRestored = ref(false)
  const hasFailed = ref(false)
  /** The work is saved elsewhere, or is not wanted. */
  const isAbandoned = ref(false)
  let timer: ReturnType<typeof setTimeout> | undefined

  const found = storage.read()
  if (found) {
    work.change(found.drawing)
    isRestored.value = isDirty.value
    if (isDirty.value) base.value = found.revision
    else storage.write(undefined)
  }

  const isAtStake = () => isDirty.value && !isAbandoned.value
  useUnsavedWork(isAtStake)

  function write(): void {
    clearTimeout(timer)
    hasFailed.value = !storage.write(
      isAtStake() ? { revision: base.value, drawing: work.drawing.value } : undefined,
    )
  }

  function warn(event: BeforeUnloadEvent): void {
    if (!isAtStake()) return
    write()
    event.preventDefault()
  }

  watch([work.drawing, base], () => {
    clearTimeout(timer)
    timer = setTimeout(write, PAUSE_MS)
  })
  watch(isAtStake, write, { flush: 'sync' })
  // A tab with nothing at stake leaves alone what another tab has kept.
  const writeIfAtStake = () => isAtStake() && write()
  addEventListener('beforeunload', warn)
  addEventListener('pagehide', writeIfAtStake)
  onScopeDispose(() => {
    clearTimeout(timer)
    writeIfAtStake()
    removeEventListener('beforeunload', warn)
    removeEventListener('pagehide', writeIfAtStake)
  })

  /** Says whether the work is safe. */
  function keep(): boolean {
    writeIfAtStake()
    return !isAtStake() || !hasFailed.value
  }

  return { isRestored, hasFailed, keep, abandon: () => (isAbandoned.value = true) }
}
