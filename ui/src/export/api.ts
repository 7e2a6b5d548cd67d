import { request } from '@/api/request'
import type { Schemas } from '@/api/types'

export type ExportOrder = Schemas['ExportOrder']
export type ExportStatus = Schemas['ExportStatus']

export const exportsApi = {
  order: (body: ExportOrder) => request<ExportStatus>('POST', '/exports', { body }),
  status: (id: string) => request<ExportStatus>('GET', `/exports/${id}`),
  cancel: (id: string) => request<ExportStatus>('DELETE', `/exports/${id}`),
  fileAddress: (id: string) => `/api/v1/exports/${id}/file`,
}
