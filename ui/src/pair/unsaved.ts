import { onScopeDispose } from 'vue'

const checks = new Set<() => boolean>()

/** Keeps the page from moving to the other host by itself. What a browser has stored stays with its origin. */
export function useUnsavedWork(isUnsaved: () => boolean): void {
  checks.add(isUnsaved)
  onScopeDispose(() => checks.delete(isUnsaved))
}

/** A dialog counts too: it holds what was typed, or the only way to a command's outcome. */
export const hasUnsavedWork = () =>
  !!document.querySelector('dialog:modal') || [...checks].some((isUnsaved) => isUnsaved())
