import { computed, reactive } from 'vue'
import type { Box, Point, Size } from '@/screens/geometry'
import { centreOf, clamp } from '../shaping/frames'

const [LEAST_ZOOM, MOST_ZOOM] = [0.05, 8]
const MARGIN = 24

/** Which part of the drawing is seen. A *spot* is in pixels of the canvas, and a *point* in the drawing's units. */
export function createCamera() {
  const state = reactive({ x: 0, y: 0, zoom: 1, width: 0, height: 0, isMoved: false })

  const toPoint = (spot: Point): Point => ({
    x: (spot.x - state.x) / state.zoom,
    y: (spot.y - state.y) / state.zoom,
  })
  const toSpot = (point: Point): Point => ({
    x: point.x * state.zoom + state.x,
    y: point.y * state.zoom + state.y,
  })
  const middle = () => ({ x: state.width / 2, y: state.height / 2 })

  function put(point: Point, spot: Point, zoom: number): void {
    state.zoom = clamp(zoom, LEAST_ZOOM, MOST_ZOOM)
    state.x = spot.x - point.x * state.zoom
    state.y = spot.y - point.y * state.zoom
    state.isMoved = true
  }

  /** Until the user moves the camera, the canvas keeps the drawing fitted. */
  function fit(size: Size): void {
    const zoom = Math.min(
      (state.width - 2 * MARGIN) / size.width,
      (state.height - 2 * MARGIN) / size.height,
      2,
    )
    put(centreOf({ x: 0, y: 0, ...size }), middle(), zoom)
    state.isMoved = false
  }

  return {
    state,
    toPoint,
    toSpot,
    put,
    fit,
    seen: computed<Box>(() => ({
      ...toPoint({ x: 0, y: 0 }),
      width: state.width / state.zoom,
      height: state.height / state.zoom,
    })),
    zoomTo: (zoom: number, spot = middle()) => put(toPoint(spot), spot, zoom),
    centreOn: (point: Point) => put(point, middle(), state.zoom),
  }
}
