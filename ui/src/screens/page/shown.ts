import { useFresh } from '@/live/fresh'
import { screensApi } from '../api'
import type { Replay, ScreenView } from '../format'

/** A screen as it is published, or as it was with the values of then. */
export interface Shown {
  view: ScreenView
  past?: Replay & { time: number }
}

/** Keeps the objects of a drawing that has not changed, so that it is not drawn again. */
function keeping(last: ScreenView | undefined, view: ScreenView): ScreenView {
  return last?.drawn === view.drawn ? { ...view, drawing: last.drawing, types: last.types } : view
}

export function useShown(path: string, at: () => number | undefined, isFaceplate: boolean) {
  const fetchView = isFaceplate ? screensApi.faceplate : screensApi.view
  return useFresh<Shown>(
    async (last) => {
      const time = at()
      if (time === undefined) return { view: keeping(last?.view, await fetchView(path)) }
      const replay = await screensApi.replay(path, time)
      const view = last?.view.drawn === replay.drawn ? last.view : await screensApi.view(path, time)
      return { view, past: { ...replay, time } }
    },
    [at],
  )
}
