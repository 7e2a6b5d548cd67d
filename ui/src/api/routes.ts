import { encodePath, request } from './request'
import type {
  Aggregates,
  Alarm,
  AlarmPage,
  Analysis,
  CommandAnswer,
  CommandRequest,
  DevicePage,
  EventPage,
  History,
  Lock,
  LogChange,
  Login,
  LogState,
  NewToken,
  NotificationMessage,
  NotificationOverview,
  Schemas,
  SavedTrend,
  Tag,
  Token,
  TreePage,
  TrendEntry,
  TrialAnswer,
  TrialRequest,
  User,
} from './types'

const LOGIN_CHECK_TIMEOUT_MS = 3_000
/** The host gives up on an analysis or a trial after 30 s, and says so. */
const DIGGING_TIMEOUT_MS = 45_000
/** A channel may take a minute over one attempt, and be busy with another first. */
const TEST_TIMEOUT_MS = 150_000

type Past = { tag: string; from: string; to: string }
export type AlarmFilter = {
  state?: string
  priority?: string
  search?: string
  tag?: string
  folder?: string
}
export type TreeFilter = { search?: string; device?: string; only?: string }
export type JournalFilter = Partial<Record<'target' | 'path' | 'kind' | 'user' | 'from' | 'to', string>>

export const api = {
  tag: (path: string) => request<Tag>('GET', `/tags/${encodePath(path)}`),
  tags: (limit: number, prefix?: string) =>
    request<{ tags: Tag[]; next: string | null }>('GET', '/tags', { query: { limit, prefix } }),
  tree: (query: TreeFilter & { folder?: string; after: number; limit: number }) =>
    request<TreePage>('GET', '/tree', { query }),
  history: (query: Past & ({ points: number } | { limit: number })) =>
    request<History>('GET', '/history', { query, signal: AbortSignal.timeout(DIGGING_TIMEOUT_MS) }),
  aggregates: (
    query: Past & Record<'every' | 'time_zone' | 'starts' | 'counter', string> & { limit: number },
  ) =>
    request<Aggregates>('GET', '/history/aggregates', {
      query,
      signal: AbortSignal.timeout(DIGGING_TIMEOUT_MS),
    }),
  command: (body: CommandRequest, signal: AbortSignal) =>
    request<CommandAnswer>('POST', '/commands', { body, signal }),
  newestEvents: (query: JournalFilter & { after?: string; limit: number }) =>
    request<EventPage>('GET', '/journal', { query: { ...query, order: 'newest' } }),
  devices: (after?: string) => request<DevicePage>('GET', '/devices', { query: { after, limit: 500 } }),

  savedTrends: () => request<{ trends: TrendEntry[] }>('GET', '/trends'),
  savedTrend: (id: number) => request<SavedTrend>('GET', `/trends/${id}`),
  addTrend: (body: { name: string; view: string }) => request<SavedTrend>('POST', '/trends', { body }),
  changeTrend: (id: number, body: { revision: number; name: string; view?: string }) =>
    request<SavedTrend>('PATCH', `/trends/${id}`, { body }),
  removeTrend: (id: number, revision: number) =>
    request<void>('DELETE', `/trends/${id}`, { query: { revision } }),

  alarms: (query: AlarmFilter & { after?: number; limit: number }) =>
    request<AlarmPage>('GET', '/alarms', { query }),
  alarm: (path: string) => request<Alarm>('GET', `/alarms/${encodePath(path)}`),
  analysis: (query: { from: string; to: string }) =>
    request<Analysis>('GET', '/alarm-analysis', { query, signal: AbortSignal.timeout(DIGGING_TIMEOUT_MS) }),
  trial: (body: TrialRequest) =>
    request<TrialAnswer>('POST', '/alarm-trials', { body, signal: AbortSignal.timeout(DIGGING_TIMEOUT_MS) }),
  locks: () => request<{ locks: Lock[] }>('GET', '/locks'),

  notifications: () => request<NotificationOverview>('GET', '/notifications'),
  sendTest: (channel: string, to?: string) =>
    request<NotificationMessage>('POST', '/notifications/tests', {
      body: { channel, to },
      signal: AbortSignal.timeout(TEST_TIMEOUT_MS),
    }),
  logs: () => request<LogState>('GET', '/logs'),
  changeLogs: (body: LogChange) => request<LogState>('PATCH', '/logs', { body }),

  login: () => request<Login>('GET', '/login', { signal: AbortSignal.timeout(LOGIN_CHECK_TIMEOUT_MS) }),
  logIn: (body: Schemas['LoginRequest']) => request<Login>('POST', '/login', { body }),
  beginSignOn: () => request<Schemas['SignOnStart']>('POST', '/login/sign-on'),
  endSignOn: (body: Schemas['SignOnReturn']) => request<Login>('PUT', '/login/sign-on', { body }),
  newCodeKey: () => request<Schemas['CodeKey']>('POST', '/login/code'),
  changeCode: (body: Schemas['CodeChange']) => request<Login>('PUT', '/login/code', { body }),
  redeemPass: (pass: string) => request<Login>('PUT', '/login/pass', { body: { pass } }),
  logOut: () => request<void>('DELETE', '/login'),
  reportActivity: () => request<Login>('POST', '/login/activity'),
  changePassword: (current: string, next: string) =>
    request<Login>('PUT', '/login/password', { body: { current, new: next } }),

  users: () => request<{ users: User[] }>('GET', '/users'),
  addUser: (body: Schemas['UserRequest']) => request<User>('POST', '/users', { body }),
  changeUser: (name: string, body: Schemas['UserChange']) =>
    request<User>('PATCH', `/users/${encodeURIComponent(name)}`, { body }),
  removeUser: (name: string) => request<void>('DELETE', `/users/${encodeURIComponent(name)}`),
  tokens: () => request<{ tokens: Token[] }>('GET', '/tokens'),
  createToken: (body: Schemas['TokenRequest']) => request<NewToken>('POST', '/tokens', { body }),
  removeToken: (id: Token['id']) => request<void>('DELETE', `/tokens/${id}`),
}
