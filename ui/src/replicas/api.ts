import { computed } from 'vue'
import { request } from '@/api/request'
import type { Schemas } from '@/api/types'
import { live } from '@/live/store'

export type Replicas = Schemas['Replicas']
export type Replica = Schemas['Replica']

export const REPLICAS_PATH = '/replicas'

export const hasReplicas = computed(() => live.status?.role === 'gateway')

export const fetchReplicas = () => request<Replicas>('GET', '/replicas')
