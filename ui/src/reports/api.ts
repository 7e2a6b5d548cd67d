import { request } from '@/api/request'
import type { Schemas } from '@/api/types'

export type Report = Schemas['Report']
export type Edition = Schemas['Edition']

/** A year of many columns, partly from an external store, takes a while. */
const MAKING_TIMEOUT_MS = 120_000

const editions = (report: string) => `/reports/${encodeURIComponent(report)}/editions`

export const reportsApi = {
  list: () => request<Schemas['ReportList']>('GET', '/reports'),
  editions: (report: string, after: number, limit: number) =>
    request<Schemas['EditionPage']>('GET', editions(report), { query: { after, limit } }),
  make: (report: string, time: string) =>
    request<Edition>('POST', editions(report), {
      body: { time },
      signal: AbortSignal.timeout(MAKING_TIMEOUT_MS),
    }),
  mailAgain: (report: string, id: string) => request<Edition>('POST', `${editions(report)}/${id}/mail`),
  fileAddress: (report: string, id: string, form: 'html' | 'xlsx') =>
    `/api/v1${editions(report)}/${id}/${form}`,
}
