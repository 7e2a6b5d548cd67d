import { fixedValue, isConnector, kindOf, type PropertyName } from './catalogue'
import { type Drawing, type Element, type End, entryOf, type Side, type Types } from './format'
import { type Heading, rightAngles } from './routing'

export interface Point {
  x: number
  y: number
}
export interface Size {
  width: number
  height: number
}
export type Box = Point & Size

/** Where a connector ends. On an element it has the way out, and the box that the element covers. */
export interface Anchor extends Point {
  heading?: Heading
  around?: Box
}

/** Finds an element of the same drawing by its name. */
export type Find = (name: string) => Element | undefined

const MISSING_TYPE: Size = { width: 96, height: 64 }
const OUTWARDS: Record<Side, Heading> = { left: [-1, 0], right: [1, 0], top: [0, -1], bottom: [0, 1] }

const numberOf = (element: Element, name: PropertyName) => Number(fixedValue(element, name)) || 0
export const tidy = (value: number) => Math.round(value * 100) / 100 + 0
export const distance = (from: Point, to: Point) => Math.hypot(to.x - from.x, to.y - from.y)

export const contains = (box: Box, { x, y }: Point, margin = 0) =>
  x >= box.x - margin &&
  x <= box.x + box.width + margin &&
  y >= box.y - margin &&
  y <= box.y + box.height + margin

export const sizeOf = (drawing: Drawing): Size => ({
  width: drawing.width ?? 1280,
  height: drawing.height ?? 720,
})

export function finderOf(elements: readonly Element[] = []): Find {
  const byName = new Map(elements.map((element) => [element.name, element]))
  return (name) => byName.get(name)
}

/** Its box before rotation. A pipe or a line has none: see `boundsOf`. */
export function boxOf(element: Element, types: Types): Box {
  const type = entryOf(types, element.type)
  const usual = type ? sizeOf(type) : MISSING_TYPE
  const [width, height] = kindOf(element).size ?? [usual.width, usual.height]
  return {
    x: element.x ?? 0,
    y: element.y ?? 0,
    width: element.width ?? width,
    height: element.height ?? height,
  }
}

export function boxAround(points: readonly Point[]): Box {
  if (points.length === 0) return { x: 0, y: 0, width: 0, height: 0 }
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)]
  const [x, y] = [Math.min(...xs), Math.min(...ys)]
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y }
}

export const cornersOf = ({ x, y, width, height }: Box): Point[] => [
  { x, y },
  { x: x + width, y },
  { x: x + width, y: y + height },
  { x, y: y + height },
]

/** Clockwise, in degrees. */
export function turn(point: Point, centre: Point, degrees: number): Point {
  const [sin, cos] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)]
  const [x, y] = [point.x - centre.x, point.y - centre.y]
  return { x: tidy(centre.x + x * cos - y * sin), y: tidy(centre.y + x * sin + y * cos) }
}

/** Where a point of the element's box comes to lie, by its fixed rotation and shift. */
function placePoint(point: Point, element: Element, box: Box): Point {
  const centre = { x: box.x + box.width / 2, y: box.y + box.height / 2 }
  const { x, y } = turn(point, centre, numberOf(element, 'rotation'))
  return { x: x + numberOf(element, 'shift_x'), y: y + numberOf(element, 'shift_y') }
}

/** The upright box that an element of any kind covers. */
export function boundsOf(element: Element, find: Find, types: Types): Box {
  if (isConnector(element)) return boxAround(routeOf(element, find, types))
  const box = boxOf(element, types)
  return boxAround(cornersOf(box).map((corner) => placePoint(corner, element, box)))
}

export function anchorOf(end: End | undefined, find: Find, types: Types): Anchor {
  const element = end?.element ? find(end.element) : undefined
  if (!end || !element || isConnector(element)) return { x: end?.x ?? 0, y: end?.y ?? 0 }

  const box = boxOf(element, types)
  const [dx, dy] = OUTWARDS[end.side ?? 'right']
  const along = end.along ?? 0.5
  const onSide = {
    x: box.x + box.width * (dx === 0 ? along : (dx + 1) / 2),
    y: box.y + box.height * (dy === 0 ? along : (dy + 1) / 2),
  }
  const quarters = Math.round(numberOf(element, 'rotation') / 90)
  const out = turn({ x: dx, y: dy }, { x: 0, y: 0 }, quarters * 90)
  return {
    ...placePoint(onSide, element, box),
    heading: [out.x, out.y],
    around: boundsOf(element, find, types),
  }
}

export const viaPoints = ({ via = [] }: Element): Point[] => via.map(([x, y]) => ({ x, y }))

/** The corners of a pipe, which runs at right angles, or of a line, which runs straight. */
export function routeOf(connector: Element, find: Find, types: Types): Point[] {
  const [from, to] = [anchorOf(connector.from, find, types), anchorOf(connector.to, find, types)]
  const via = viaPoints(connector)
  const points = connector.kind === 'pipe' ? rightAngles(from, via, to) : [from, ...via, to]
  return points.map(({ x, y }) => ({ x, y }))
}

export function towards(from: Point, to: Point, length: number): Point {
  const share = length / (distance(from, to) || 1)
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share }
}

/** The middle of a route's longest stretch. */
export function middleOf(route: readonly Point[]): Point {
  const stretches = route.map((to, index) => ({ from: route[index - 1] ?? to, to }))
  const { from, to } = stretches.reduce((one, other) =>
    distance(other.from, other.to) > distance(one.from, one.to) ? other : one,
  )
  return towards(from, to, distance(from, to) / 2)
}
