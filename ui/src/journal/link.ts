import type { RouteLocationRaw } from 'vue-router'
import { alarmLink } from '@/alarms/states'
import type { Event } from '@/api/types'
import { PAIR_PATH } from '@/pair/api'
import { RUNS_PATH } from '@/runs/api'
import { tagLink } from '@/tags/link'

/** The page that shows an event's target. Only a command's action tells what sort of thing that is. */
export function linkOf({ alarm, command, target, time }: Event): RouteLocationRaw | undefined {
  if (alarm) return alarmLink(target, time)
  if (!command || target.endsWith('/')) return undefined
  switch (command.action) {
    case 'write':
    case 'press':
    case 'let-go':
    case 'force':
    case 'release':
    case 'restore':
      return tagLink(target)
    case 'lock':
    case 'unlock':
      return { path: '/tags', query: { search: target } }
    case 'acknowledge':
    case 'reset':
    case 'shelve':
    case 'unshelve':
    case 'remove-from-service':
    case 'return-to-service':
      return alarmLink(target, time)
    case 'apply':
      return { path: '/automation', query: { search: target } }
    case 'take-control':
    case 'return-control':
      return '/nodes'
    case 'switchover':
      return PAIR_PATH
    default:
      return { path: RUNS_PATH, query: { group: target.split('/')[0] } }
  }
}
