import { isConnector } from '@/screens/catalogue'
import type { Element, Types } from '@/screens/format'
import { anchorOf, distance, type Find, middleOf, type Point, routeOf, viaPoints } from '@/screens/geometry'
import { boundsOfAll, type Frame, frameOf, pointOn } from '../shaping/frames'
import type { Grip } from '../shaping/resizing'

/** In pixels. */
const ROTATION_ARM = 24
const ROOM_FOR_EDGE_HANDLES = 28

export type Handle = { name: string; point: Point } & (
  | { role: 'resize'; grip: Grip }
  | { role: 'rotate' }
  | { role: 'end'; end: 'from' | 'to' }
  /** A via point or a polygon's corner. Pulling one that `isNew` inserts it at its index. */
  | { role: 'via' | 'corner'; index: number; isNew: boolean }
)

const GRIPS: Record<string, Grip> = {
  nw: [-1, -1],
  ne: [1, -1],
  se: [1, 1],
  sw: [-1, 1],
  n: [0, -1],
  e: [1, 0],
  s: [0, 1],
  w: [-1, 0],
}

const between = (one: Point, other: Point) => ({ x: (one.x + other.x) / 2, y: (one.y + other.y) / 2 })

/** One element's own frame, or the upright one around several. */
export function frameAround(chosen: readonly Element[], find: Find, types: Types): Frame {
  const [only] = chosen
  const isAlone = only && chosen.length === 1 && !isConnector(only)
  return isAlone ? frameOf(only, types) : { ...boundsOfAll(chosen, find, types), rotation: 0 }
}

export function frameHandles(frame: Frame, zoom: number): Handle[] {
  const hasRoom = ([x, y]: Grip) =>
    (x && y) || (x ? frame.height : frame.width) * zoom >= ROOM_FOR_EDGE_HANDLES
  const grips = Object.entries(GRIPS).filter(([, grip]) => hasRoom(grip))
  return [
    {
      role: 'rotate',
      name: 'rotate',
      point: pointOn(frame, 0.5, -ROTATION_ARM / zoom / (frame.height || 1)),
    },
    ...grips.map(([name, grip]): Handle => ({
      role: 'resize',
      name,
      grip,
      point: pointOn(frame, (grip[0] + 1) / 2, (grip[1] + 1) / 2),
    })),
  ]
}

export function connectorHandles(connector: Element, find: Find, types: Types): Handle[] {
  const via = viaPoints(connector)
  const stops = [connector.from, ...via, connector.to]
  const legs = stops
    .slice(1)
    .map((to, index) => routeOf({ ...connector, from: stops[index], to, via: [] }, find, types))
  return [
    ...(['from', 'to'] as const).map((end): Handle => ({
      role: 'end',
      name: end,
      end,
      point: anchorOf(connector[end], find, types),
    })),
    ...via.map((point, index): Handle => ({ role: 'via', name: `via-${index}`, index, isNew: false, point })),
    ...legs.map((leg, index): Handle => ({
      role: 'via',
      name: `new-${index}`,
      index,
      isNew: true,
      point: middleOf(leg),
    })),
  ]
}

export function cornerHandles(polygon: Element, types: Types): Handle[] {
  const frame = frameOf(polygon, types)
  const corners = (polygon.points ?? []).map(([across, down]) => pointOn(frame, across, down))
  return corners.flatMap((point, index): Handle[] => [
    { role: 'corner', name: `corner-${index}`, index, isNew: false, point },
    {
      role: 'corner',
      name: `new-${index}`,
      index,
      isNew: true,
      point: between(corners.at(index - 1) ?? point, point),
    },
  ])
}

export function handleAt(handles: readonly Handle[], point: Point, reach: number): Handle | undefined {
  return handles
    .filter((handle) => distance(handle.point, point) <= reach)
    .sort((one, other) => distance(one.point, point) - distance(other.point, point))[0]
}

export function cursorOf(handle: Handle, rotation: number): string {
  if (handle.role !== 'resize') return handle.role === 'rotate' ? 'grab' : 'crosshair'
  const eighths = Math.round(((Math.atan2(handle.grip[1], handle.grip[0]) * 180) / Math.PI + rotation) / 45)
  return `${['ew', 'nwse', 'ns', 'nesw'].at(eighths % 4)}-resize`
}
