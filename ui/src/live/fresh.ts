import { onScopeDispose, ref, shallowRef, watch, type WatchSource } from 'vue'
import { describeError, RequestError } from '@/api/request'
import { usePoll } from './polled'
import { live } from './store'

const RETRY_MS = 2000

/**
 * An answer that is fetched again when screens, the plant, the user's role or `also` change, one request at a time.
 * The last one stays while the host is lost, and goes once the host says that there is none.
 */
export function useFresh<T>(fetch: (last: T | undefined) => Promise<T>, also: WatchSource[] = []) {
  const data = shallowRef<T>()
  const error = ref('')
  const isMissing = ref(false)
  let [isBusy, isDue, isEnded] = [false, false, false]

  async function reload(): Promise<void> {
    isDue = true
    if (isBusy) return
    isBusy = true
    while (isDue && !isEnded) {
      isDue = false
      try {
        data.value = await fetch(data.value)
        error.value = ''
        isMissing.value = false
      } catch (failure) {
        error.value = describeError(failure)
        isMissing.value = failure instanceof RequestError && [403, 404].includes(failure.status)
        if (isMissing.value) data.value = undefined
      }
    }
    isBusy = false
  }

  void reload()
  const counters = [() => live.status?.screens, () => live.status?.revision, () => live.status?.started]
  watch([...counters, () => live.role, ...also], reload)
  usePoll(RETRY_MS, () => void (error.value && !isMissing.value && !isBusy && reload()))
  onScopeDispose(() => (isEnded = true))
  return { data, error, isMissing }
}
