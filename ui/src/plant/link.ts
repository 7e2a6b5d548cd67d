import type { RouteLocationRaw } from 'vue-router'
import type { Schemas } from '@/api/types'

export const PLANT_PATH = '/plant'

export const plantLink = (tab: Schemas['EditableSection'], search?: string): RouteLocationRaw => ({
  path: PLANT_PATH,
  query: { tab, search },
})

export const deviceToolLink = (tab: 'import' | 'commissioning', device: string): RouteLocationRaw => ({
  path: PLANT_PATH,
  query: { tab, device },
})

/** Opens the commissioning tools with what the device has already listed. */
export const browseLink = (device: string): RouteLocationRaw => ({
  path: PLANT_PATH,
  query: { tab: 'commissioning', device, browse: device },
})
