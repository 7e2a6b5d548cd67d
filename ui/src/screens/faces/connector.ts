import { h, type VNode } from 'vue'
import { isStrained } from '@/live/pace'
import { keepStep } from '@/widgets/step'
import type { Look } from '../drawing/look'
import { distance, type Point, towards } from '../geometry'
import { levelOf } from './scale'

const text = ({ x, y }: Point) => `${Number(x.toFixed(2))} ${Number(y.toFixed(2))}`

function roundedPath(route: readonly Point[], radius: number): string {
  const steps = route.map((point, index) => {
    const [before, after] = [route[index - 1], route[index + 1]]
    if (!before) return `M${text(point)}`
    if (!after || radius === 0) return `L${text(point)}`
    const bend = Math.min(radius, distance(before, point) / 2, distance(point, after) / 2)
    return `L${text(towards(point, before, bend))}Q${text(point)} ${text(towards(point, after, bend))}`
  })
  return steps.join('')
}

/** The route ends where the arrow's head begins. */
function withArrow(look: Look, length: number): { route: readonly Point[]; head?: string } {
  const [before, tip] = [look.route.at(-2), look.route.at(-1)]
  if (!look.flag('arrow') || !before || !tip) return { route: look.route }
  const base = towards(tip, before, Math.min(length, distance(before, tip)))
  const [x, y] = [(tip.y - base.y) * 0.55, (base.x - tip.x) * 0.55]
  const head = `M${text(tip)}L${text({ x: base.x + x, y: base.y + y })}L${text({ x: base.x - x, y: base.y - y })}z`
  return { route: [...look.route.slice(0, -1), base], head }
}

function flowOf(look: Look) {
  const { tag } = look.element
  if (!tag || look.stage.sample(tag).quality !== 'good' || !look.isOn) return undefined
  return (levelOf(look) ?? 0) < 0 ? 'backward' : 'forward'
}

export function pipe(look: Look): VNode {
  const [width, flow] = [look.number('stroke_width'), flowOf(look)]
  const { route, head } = withArrow(look, width * 1.4 + 5)
  const d = roundedPath(route, width * 1.5)
  return h('svg', { class: 'art connector', 'data-flow': flow }, [
    h('path', { class: 'run', d, 'stroke-width': width }),
    head && h('path', { class: 'head', d: head }),
    flow &&
      h('path', {
        class: ['flow', { moving: !isStrained.value }],
        onAnimationstart: keepStep,
        d,
        'stroke-width': Math.max(width * 0.35, 1),
      }),
  ])
}

export const dashesOf = (look: Look) => {
  const unit = Math.max(look.number('stroke_width'), 1.5)
  return look.flag('dashed') ? `${unit * 3} ${unit * 2}` : undefined
}

export function line(look: Look): VNode {
  const width = look.number('stroke_width')
  const { route, head } = withArrow(look, width * 2.5 + 5)
  return h('svg', { class: 'art connector' }, [
    h('path', {
      class: 'run',
      d: roundedPath(route, 0),
      'stroke-width': width,
      'stroke-dasharray': dashesOf(look),
    }),
    head && h('path', { class: 'head', d: head }),
  ])
}
