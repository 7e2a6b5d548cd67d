import type { Element, End } from '@/screens/format'
import { anchorOf, type Point, viaPoints } from '@/screens/geometry'
import { addElements, changeElements, withFreeName } from '../document/elements'
import { patched } from '../document/patch'
import { holderAt } from '../shaping/picking'
import { portOn } from '../shaping/ports'
import { dotAt, type Magnets, snapPoint } from '../shaping/snapping'
import type { Drag, Keys } from './drags'
import type { Scene } from './scene'

/** In pixels. */
const PORT_REACH = 10

/** A connector's points also fall in line with its other points, which makes it run straight. */
function magnetsAlong(scene: Scene, stops: (End | undefined)[]): (keys: Keys) => Magnets {
  const magnets = scene.magnetsFor(new Set())
  const dots = stops.map((stop) => dotAt(anchorOf(stop, scene.find.value, scene.types.value)))
  return (keys) => {
    const usual = magnets(keys)
    return { ...usual, boxes: [...dots, ...usual.boxes] }
  }
}

function endAt(scene: Scene, pointer: Point, magnets: Magnets, { altKey }: Keys): End {
  const reach = scene.pixels(PORT_REACH)
  const holder = altKey ? undefined : holderAt(scene.stack.value, pointer, reach, scene.types.value)
  const { point, guides } = snapPoint(pointer, magnets)
  Object.assign(scene.aids, { holder, guides: holder ? [] : guides })
  return holder ? portOn(holder, point, scene.types.value, reach) : point
}

export function showPorts(scene: Scene, pointer: Point): void {
  scene.aids.holder = holderAt(scene.stack.value, pointer, scene.pixels(PORT_REACH), scene.types.value)
}

export function endDrag(scene: Scene, connector: Element, end: 'from' | 'to'): Drag {
  const magnets = magnetsAlong(scene, [connector[end === 'from' ? 'to' : 'from'], ...viaPoints(connector)])
  return (point, keys) => {
    const moved = { ...connector, [end]: endAt(scene, point, magnets(keys), keys) }
    scene.sketch.value = changeElements(scene.drawing.value, scene.selection.value, () => moved)
  }
}

export function viaDrag(scene: Scene, connector: Element, index: number, isNew: boolean): Drag {
  const others = viaPoints(connector).toSpliced(index, isNew ? 0 : 1)
  const magnets = magnetsAlong(scene, [connector.from, connector.to, ...others])
  return (pointer, keys) => {
    const { point, guides } = snapPoint(pointer, magnets(keys))
    const via = others.toSpliced(index, 0, point).map(({ x, y }): [number, number] => [x, y])
    scene.aids.guides = guides
    scene.sketch.value = changeElements(scene.drawing.value, scene.selection.value, () => ({
      ...connector,
      via,
    }))
  }
}

/** Draws a new pipe or line from the point to wherever the pointer goes. */
export function newConnector(
  scene: Scene,
  kind: string,
  start: Point,
  keys: Keys,
): { name: string; drag: Drag } {
  const from = endAt(scene, start, scene.magnetsFor(new Set())(keys), keys)
  const fresh = patched<Element>({ name: `${kind}1`, kind }, { layer: scene.activeLayer.value, from })
  const connector = withFreeName(fresh, scene.drawing.value)
  const magnets = magnetsAlong(scene, [from])
  return {
    name: connector.name,
    drag: (point, keys) => {
      const to = endAt(scene, point, magnets(keys), keys)
      scene.sketch.value = addElements(scene.drawing.value, [{ ...connector, to }])
    },
  }
}
