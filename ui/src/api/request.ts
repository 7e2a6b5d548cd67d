import { t } from '@/language/text'
import type { Problem } from './types'

const TIMEOUT_MS = 15_000

/** A request that failed. `status` is 0 when no answer came. */
export class RequestError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly retryAfterSeconds = 0,
    readonly type = '',
  ) {
    super(message)
  }
}

/** Filled in by the login, which this layer does not import. */
export const credentials = { csrf: '', onDenied: (): void => undefined }

interface Options {
  query?: Record<string, string | number | undefined>
  body?: unknown
  /** Sent as it is, in place of a `body`. */
  file?: Blob
  /** Ends the wait for an answer, in place of the usual time limit. */
  signal?: AbortSignal
  /** Lets the request outlive the page. */
  keepalive?: boolean
}

export async function request<T>(method: string, path: string, options: Options = {}): Promise<T> {
  const headers: Record<string, string> = {}
  if (method !== 'GET') headers['X-CSRF-Token'] = credentials.csrf
  if (options.body !== undefined) headers['Content-Type'] = 'application/json'

  let response: Response
  try {
    response = await fetch(`/api/v1${path}${queryString(options.query)}`, {
      method,
      headers,
      body: options.body === undefined ? options.file : JSON.stringify(options.body),
      cache: 'no-store',
      keepalive: options.keepalive,
      signal: options.signal ?? AbortSignal.timeout(TIMEOUT_MS),
    })
    if (response.ok) return (response.status === 204 ? undefined : await response.json()) as T
  } catch {
    throw new RequestError(t('The server did not answer.'), 0)
  }

  throw await refusal(path, response)
}

/** Gives a file's address once the host has begun to send it. A browser's own download would hide why it was refused. */
export async function checkDownload(path: string, query: Options['query']): Promise<string> {
  const url = `/api/v1${path}${queryString(query)}`
  const response = await fetch(url, { cache: 'no-store' }).catch(() => null)
  if (!response) throw new RequestError(t('The server did not answer.'), 0)
  if (!response.ok) throw await refusal(path, response)
  await response.body?.cancel()
  return url
}

async function refusal(path: string, response: Response): Promise<RequestError> {
  if ([401, 403].includes(response.status) && !['/login', '/login/sign-on'].includes(path))
    credentials.onDenied()
  const problem = (await response.json().catch(() => null)) as Problem | null
  return new RequestError(
    problem?.detail ?? t('The server answered with the status {status}.', { status: response.status }),
    response.status,
    Number(response.headers.get('Retry-After')) || 0,
    problem?.type,
  )
}

function queryString(query: Options['query'] = {}): string {
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    value === undefined || value === '' ? [] : [`${key}=${encodeURIComponent(value)}`],
  )
  return pairs.length > 0 ? `?${pairs.join('&')}` : ''
}

export function describeError(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

export const encodePath = (path: string) => path.split('/').map(encodeURIComponent).join('/')
