import { type Component, defineComponent, h } from 'vue'
import { createRouter, createWebHistory } from 'vue-router'
import AccountsPage from '@/accounts/AccountsPage.vue'
import AlarmsPage from '@/alarms/AlarmsPage.vue'
import AnalysisPage from '@/analysis/AnalysisPage.vue'
import type { Role } from '@/api/types'
import AutomationPage from '@/automation/AutomationPage.vue'
import DevicesPage from '@/devices/DevicesPage.vue'
import JournalPage from '@/journal/JournalPage.vue'
import { marked } from '@/language/text'
import LocksPage from '@/locks/LocksPage.vue'
import NodesPage from '@/nodes/NodesPage.vue'
import NotificationsPage from '@/notifications/NotificationsPage.vue'
import { PAIR_PATH } from '@/pair/api'
import { PLANT_PATH } from '@/plant/link'
import { REPLICAS_PATH } from '@/replicas/api'
import { RUNS_PATH } from '@/runs/api'
import ReportsPage from '@/reports/ReportsPage.vue'
import { EDITOR_PATH, SCREENS_PATH } from '@/screens/link'
import HomePage from '@/screens/page/HomePage.vue'
import ScreensPage from '@/screens/page/ScreensPage.vue'
import StoragePage from '@/storage/StoragePage.vue'
import TagsPage from '@/tags/TagsPage.vue'
import TrendsPage from '@/trend/TrendsPage.vue'
import EngineerGate from './EngineerGate.vue'
import LazyPage from './LazyPage.vue'

type Load = () => Promise<{ default: Component }>

const lazy = (load: Load) => defineComponent(() => () => h(LazyPage, { load }))
const gated = (load: Load) => defineComponent(() => () => h(EngineerGate, { load }))
const EditorPage = gated(() => import('@/editor/EditorPage.vue'))
const PlantPage = gated(() => import('@/plant/PlantPage.vue'))
const PairPage = lazy(() => import('@/pair/PairPage.vue'))
const ReplicasPage = lazy(() => import('@/replicas/ReplicasPage.vue'))
const RunsPage = lazy(() => import('@/runs/RunsPage.vue'))

// Other pages are loaded with the shell, so that each still opens while the server is lost.
export const PAGES = [
  { path: SCREENS_PATH, name: marked('Screens'), component: ScreensPage, role: 'viewer' as Role },
  { path: '/tags', name: marked('Tags'), component: TagsPage, role: 'viewer' as Role },
  { path: '/alarms', name: marked('Alarms'), component: AlarmsPage, role: 'viewer' as Role },
  { path: RUNS_PATH, name: marked('Runs'), component: RunsPage, role: 'viewer' as Role },
  { path: '/trends', name: marked('Trends'), component: TrendsPage, role: 'viewer' as Role },
  { path: '/devices', name: marked('Devices'), component: DevicesPage, role: 'viewer' as Role },
  { path: '/nodes', name: marked('Nodes'), component: NodesPage, role: 'viewer' as Role },
  { path: PAIR_PATH, name: marked('Pair'), component: PairPage, role: 'viewer' as Role },
  { path: REPLICAS_PATH, name: marked('Replicas'), component: ReplicasPage, role: 'viewer' as Role },
  { path: '/journal', name: marked('Journal'), component: JournalPage, role: 'viewer' as Role },
  { path: '/automation', name: marked('Automation'), component: AutomationPage, role: 'viewer' as Role },
  { path: '/reports', name: marked('Reports'), component: ReportsPage, role: 'viewer' as Role },
  { path: '/analysis', name: marked('Analysis'), component: AnalysisPage, role: 'viewer' as Role },
  { path: '/locks', name: marked('Locks'), component: LocksPage, role: 'viewer' as Role },
  {
    path: '/notifications',
    name: marked('Notifications'),
    component: NotificationsPage,
    role: 'operator' as Role,
  },
  { path: '/storage', name: marked('Storage'), component: StoragePage, role: 'operator' as Role },
  { path: EDITOR_PATH, name: marked('Editor'), component: EditorPage, role: 'engineer' as Role },
  { path: PLANT_PATH, name: marked('Plant'), component: PlantPage, role: 'engineer' as Role },
  { path: '/accounts', name: marked('Accounts'), component: AccountsPage, role: 'admin' as Role },
]

const TAILS: Record<string, string> = { [SCREENS_PATH]: '/:parts*', [EDITOR_PATH]: '/:id(\\d+)?' }

export const router = createRouter({
  history: createWebHistory(),
  routes: [
    { path: '/', component: HomePage },
    ...PAGES.map((page) => ({ ...page, path: page.path + (TAILS[page.path] ?? '') })),
    { path: '/:unknown(.*)', redirect: { path: '/tags' } },
  ],
})
