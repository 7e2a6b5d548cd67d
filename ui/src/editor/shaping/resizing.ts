import { isConnector } from '@/screens/catalogue'
import { type Drawing, type Element, isBinding, type Types } from '@/screens/format'
import { type Box, type Point, tidy, turn } from '@/screens/geometry'
import { type Names, withProperty } from '../document/elements'
import { centreOf, type Frame, frameOf, offset, unturned } from './frames'
import { mapPoints, moved, reshape } from './moving'

const LEAST_SIZE = 4

/** The edge or corner that is pulled: -1 is the left or top, 1 the right or bottom, and 0 neither. */
export type Grip = readonly [number, number]

/** The frame with its grip pulled to the point. The opposite side stays where it is seen. */
export function pulled(frame: Frame, [gripX, gripY]: Grip, to: Point, keepsRatio: boolean): Frame {
  const centre = centreOf(frame)
  const reach = offset(centre, unturned(to, frame))
  let width = gripX ? Math.max(LEAST_SIZE, gripX * reach.x + frame.width / 2) : frame.width
  let height = gripY ? Math.max(LEAST_SIZE, gripY * reach.y + frame.height / 2) : frame.height
  if (keepsRatio && frame.width > 0 && frame.height > 0) {
    const scale = Math.max(gripX ? width / frame.width : 0, gripY ? height / frame.height : 0)
    ;[width, height] = [frame.width * scale, frame.height * scale]
  }
  const upright = {
    x: centre.x + (gripX * (width - frame.width)) / 2,
    y: centre.y + (gripY * (height - frame.height)) / 2,
  }
  const { x, y } = turn(upright, centre, frame.rotation)
  return { x: x - width / 2, y: y - height / 2, width, height, rotation: frame.rotation }
}

export function withFrame(element: Element, box: Box, types: Types): Element {
  const placed = moved(element, offset(frameOf(element, types), box))
  return { ...placed, width: tidy(box.width), height: tidy(box.height) }
}

/** Stretches several elements, so that what filled one box fills the other. */
export function stretch(drawing: Drawing, names: Names, from: Box, to: Box, types: Types): Drawing {
  const [scaleX, scaleY] = [from.width ? to.width / from.width : 1, from.height ? to.height / from.height : 1]
  const map = ({ x, y }: Point) => ({ x: to.x + (x - from.x) * scaleX, y: to.y + (y - from.y) * scaleY })
  return reshape(drawing, names, (element) => {
    if (isConnector(element)) return mapPoints(element, map)
    const frame = frameOf(element, types)
    const liesOnItsSide = Math.round(frame.rotation / 90) % 2 !== 0
    const width = Math.max(1, frame.width * (liesOnItsSide ? scaleY : scaleX))
    const height = Math.max(1, frame.height * (liesOnItsSide ? scaleX : scaleY))
    const { x, y } = map(centreOf(frame))
    return withFrame(element, { x: x - width / 2, y: y - height / 2, width, height }, types)
  })
}

/** Turns the elements about one point. A rotation that is bound stays bound. */
export function rotate(
  drawing: Drawing,
  names: Names,
  centre: Point,
  degrees: number,
  types: Types,
): Drawing {
  return reshape(drawing, names, (element) => {
    if (isConnector(element)) return mapPoints(element, (point) => turn(point, centre, degrees))
    const frame = frameOf(element, types)
    const placed = moved(element, offset(centreOf(frame), turn(centreOf(frame), centre, degrees)))
    const rotation = element.properties?.rotation
    if (isBinding(rotation) || typeof rotation === 'string') return placed
    return withProperty(placed, 'rotation', tidy((((frame.rotation + degrees) % 360) + 360) % 360))
  })
}
