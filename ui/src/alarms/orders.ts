import { shallowRef } from 'vue'
import { type AlarmFilter, api } from '@/api/routes'
import type { Alarm, CommandAnswer } from '@/api/types'
import { useConfirmation } from '@/commands/confirmation'
import { postCommand } from '@/commands/delivery'
import { marked } from '@/language/text'
import { hasRoleAt, login } from '@/login/state'
import type { Sighting } from './batches'
import { WANTING } from './states'

const LARGEST_PAGE = 10_000

export const ACTIONS = {
  acknowledge: {
    verb: marked('Acknowledge'),
    brief: marked('Acknowledge'),
    title: marked('Acknowledge {subject}'),
    meaning: marked('What is raised after you saw it stays unacknowledged.'),
  },
  reset: {
    verb: marked('Reset'),
    brief: marked('Reset…'),
    title: marked('Reset {subject}'),
    meaning: marked('This ends a latched alarm whose condition is over.'),
  },
  shelve: {
    verb: marked('Shelve'),
    brief: marked('Shelve…'),
    title: marked('Shelve {subject}'),
    meaning: marked('It calls nobody for that long, and then comes back by itself.'),
  },
  unshelve: {
    verb: marked('Unshelve'),
    brief: marked('Unshelve…'),
    title: marked('Unshelve {subject}'),
    meaning: marked('It calls for an operator again if its condition is present.'),
  },
  'remove-from-service': {
    verb: marked('Remove from service'),
    brief: marked('Remove…##from service'),
    title: marked('Remove from service {subject}'),
    meaning: marked('It calls nobody until an engineer returns it to service.'),
  },
  'return-to-service': {
    verb: marked('Return to service'),
    brief: marked('Return…##to service'),
    title: marked('Return to service {subject}'),
    meaning: marked('It calls for an operator again if its condition is present.'),
  },
}
export type AlarmAction = keyof typeof ACTIONS

/** A command that waits for its confirmation. What it covers is fixed when it is proposed. */
export interface Order {
  action: AlarmAction
  /** Such as "3 alarms". */
  subject: string
  alarms: Alarm[]
  sightings: () => Promise<Sighting[]> | Sighting[]
  onDone?: () => void
}

export const order = shallowRef<Order>()
/** The answer to a one-click acknowledgement that was not done. */
export const setback = shallowRef<CommandAnswer>()

/** What this user can do with the alarm as it is, the likeliest first. */
export function actionsFor({ path, tag, state, latched, active, rule }: Alarm): AlarmAction[] {
  const offered: Record<AlarmAction, boolean> = {
    acknowledge: WANTING.includes(state),
    reset: latched && !active,
    unshelve: state === 'shelved',
    'return-to-service': state === 'out-of-service' && hasRoleAt('engineer', path, tag),
    shelve: state !== 'out-of-service' && rule.longest_shelve_ms > 0,
    'remove-from-service': state !== 'out-of-service' && hasRoleAt('engineer', path, tag),
  }
  return hasRoleAt('operator', path, tag)
    ? (Object.keys(offered) as AlarmAction[]).filter((action) => offered[action])
    : []
}

export function propose(action: AlarmAction, alarm: Alarm, onDone?: () => void): void {
  const { path, occurrence } = alarm
  order.value = {
    action,
    subject: path,
    alarms: [alarm],
    sightings: () => [{ path, occurrence, sequence: occurrence }],
    onDone,
  }
}

/** One click and no dialog, unless it fails. */
export async function acknowledge({ path, occurrence }: Pick<Alarm, 'path' | 'occurrence'>): Promise<void> {
  const proposal = { action: 'acknowledge', target: path, occurrence } as const
  const { stage, send } = useConfirmation(proposal, postCommand, () => login.value?.user)
  await send('')
  if (stage.value.name === 'ended' && stage.value.outcome !== 'done') setback.value = stage.value
}

/** All that waited for an acknowledgement in a list as of `sequence`. What its filter hid is left alone. */
export async function wantingIn(filter: AlarmFilter, sequence: number): Promise<Sighting[]> {
  const states = WANTING.filter((state) => filter.state?.split(',').includes(state))
  if (states.length === WANTING.length && !filter.priority && !filter.search) {
    return [{ path: '/', occurrence: sequence, sequence }]
  }
  const found = new Map<string, Sighting>()
  for (let after = 0, total = states.length; after < total; after += LARGEST_PAGE) {
    const page = await api.alarms({ ...filter, state: states.join(), after, limit: LARGEST_PAGE })
    for (const { path, occurrence } of page.alarms) {
      if (occurrence <= sequence) found.set(path, { path, occurrence, sequence })
    }
    total = page.total
  }
  return [...found.values()]
}
