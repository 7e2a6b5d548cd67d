import type { AlarmState, CommandRequest, Event } from '@/api/types'
import { marked } from '@/language/text'

export const KIND_WORDS: Record<Event['kind'], string> = {
  command: marked('command'),
  alarm: marked('alarm'),
  denied: marked('denied'),
  login: marked('login'),
  'login-failed': marked('login-failed'),
  logout: marked('logout'),
  account: marked('account'),
  token: marked('token'),
  device: marked('device'),
  link: marked('link'),
  pair: marked('pair'),
  replica: marked('replica'),
  revision: marked('revision'),
  host: marked('host'),
  notification: marked('notification'),
  configuration: marked('configuration'),
  history: marked('history'),
  report: marked('report'),
  'seal-broken': marked('seal-broken'),
}

export const ACTION_WORDS: Record<CommandRequest['action'], string> = {
  write: marked('write'),
  press: marked('press'),
  'let-go': marked('let-go'),
  force: marked('force'),
  release: marked('release'),
  restore: marked('restore'),
  lock: marked('lock'),
  unlock: marked('unlock'),
  acknowledge: marked('acknowledge'),
  reset: marked('reset'),
  shelve: marked('shelve'),
  unshelve: marked('unshelve'),
  'remove-from-service': marked('remove-from-service'),
  'return-to-service': marked('return-to-service'),
  apply: marked('apply'),
  'take-control': marked('take-control'),
  'return-control': marked('return-control'),
  switchover: marked('switchover'),
}

export const ALARM_EVENT_WORDS: Record<NonNullable<Event['alarm']>['event'], string> = {
  raised: marked('raised'),
  cleared: marked('cleared'),
  acknowledged: marked('acknowledged'),
  reset: marked('reset##what befell an alarm'),
  shelved: marked('shelved'),
  unshelved: marked('unshelved'),
  suppressed: marked('suppressed'),
  unsuppressed: marked('unsuppressed'),
  'removed-from-service': marked('removed from service'),
  'returned-to-service': marked('returned to service'),
  edited: marked('edited'),
  deleted: marked('deleted'),
}

export const ALARM_STATE_WORDS: Record<AlarmState, string> = {
  normal: marked('normal'),
  unacknowledged: marked('unacknowledged'),
  acknowledged: marked('acknowledged'),
  'returned-unacknowledged': marked('returned-unacknowledged'),
  shelved: marked('shelved'),
  suppressed: marked('suppressed'),
  'out-of-service': marked('out-of-service'),
}
