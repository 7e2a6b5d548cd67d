<script setup lang="ts">
import { computed, reactive, ref, shallowRef, watch } from 'vue'
import { RouterLink, useRoute, useRouter } from 'vue-router'
import { useFollowed } from '@/alarms/followed'
import { editorLink } from '@/editor/link'
import { t } from '@/language/text'
import { useFresh } from '@/live/fresh'
import { live } from '@/live/store'
import { hasRole } from '@/login/state'
import { hostTime } from '@/time/clock'
import { formatUtc } from '@/time/format'
import LineIcon from '@/widgets/LineIcon.vue'
import { useNarrowWindow } from '@/widgets/width'
import { screensApi } from '../api'
import { byUrgency } from '../condition'
import type { ScreenView } from '../format'
import { isKiosk, screenLink } from '../link'
import { lastPart } from '../paths'
import BranchAlarm from './BranchAlarm.vue'
import { useKiosk } from './kiosk'
import { useMoment } from './moment'
import NoScreens from './NoScreens.vue'
import ReplayBar from './ReplayBar.vue'
import ScreenBar from './ScreenBar.vue'
import ScreenPane from './ScreenPane.vue'
import ScreenTree from './ScreenTree.vue'
import { firstScreen, trailOf, treeOf } from './tree'

/** A replay opens a little before now, where the record is complete. */
const REPLAY_LEAD_MS = 10_000

const route = useRoute()
const router = useRouter()
const path = computed(() => [route.params.parts ?? []].flat().join('/'))
const kiosk = useKiosk()
const { at, goTo } = useMoment()
const linkTo = (to: string) => ({
  path: screenLink(to),
  query: {
    kiosk: isKiosk(route) ? null : undefined,
    at: at.value === undefined ? undefined : formatUtc(at.value),
  },
})

const { data: list, error } = useFresh(screensApi.list)
const tree = computed(() => treeOf(list.value?.screens ?? []))
const tops = computed(() => tree.value.get('')?.children ?? [])
const branch = computed(() => tree.value.get(path.value))
const trail = computed(() =>
  trailOf(path.value).map((part) => ({
    path: part,
    title: tree.value.get(part)?.title ?? lastPart(part),
  })),
)
watch([path, tree], () => {
  const first = route.name === 'Screens' && !path.value && firstScreen(branch.value)
  if (first) void router.replace(linkTo(first))
})

const worst = useFollowed(screensApi.alarms)
watch(() => live.status?.screens, worst.reload)
const alarms = computed(() => new Map(worst.data.value?.screens.map((alarm) => [alarm.path, alarm])))
const stale = computed(() => live.link !== 'up' || !!worst.error.value)
const worstOfAll = computed(
  () => tops.value.flatMap((top) => alarms.value.get(top.path) ?? []).sort(byUrgency)[0],
)

const isNarrow = useNarrowWindow(56)
const isPhone = useNarrowWindow(40)
const treeChoice = ref<boolean>()
const isTreeShown = computed({
  get: () => treeChoice.value ?? (!isNarrow.value && tree.value.size > 2),
  set: (isShown) => (treeChoice.value = isShown),
})
const opened = reactive(new Set<string>())
const toggle = (part: string) => opened.delete(part) || opened.add(part)
watch(
  path,
  () => {
    for (const part of trailOf(path.value)) opened.add(part)
    if (isNarrow.value) treeChoice.value = undefined
  },
  { immediate: true },
)
const treeProps = computed(() => ({
  current: path.value,
  opened,
  alarms: alarms.value,
  stale: stale.value,
  linkTo,
}))

const view = shallowRef<ScreenView>()
const prefersCanvas = ref(false)
const startReplay = () => goTo(Math.floor((hostTime() - REPLAY_LEAD_MS) / 1000) * 1000)
</script>

<template>
  <main class="screens">
    <ScreenBar v-if="!isKiosk(route) && path" v-model:tree="isTreeShown" :trail :link-to>
      <template #alarm><BranchAlarm v-if="!isTreeShown" :alarm="worstOfAll" :stale /></template>
      <template v-if="view?.path === path">
        <button
          v-if="isPhone && (view.drawing.layout ?? 'auto') === 'auto'"
          class="plain"
          :aria-pressed="!prefersCanvas"
          :aria-label="t('Tiles')"
          @click="prefersCanvas = !prefersCanvas"
        >
          <LineIcon name="tiles" />
        </button>
        <button
          class="plain"
          :aria-pressed="at !== undefined"
          :aria-label="t('Replay')"
          @click="at === undefined ? startReplay() : goTo(undefined)"
        >
          <LineIcon name="replay" /><span class="word">{{ t('Replay') }}</span>
        </button>
        <button v-if="!isPhone" class="plain" :aria-label="t('Kiosk')" @click="kiosk.enter">
          <LineIcon name="expand" /><span class="word">{{ t('Kiosk') }}</span>
        </button>
        <span v-if="view.node" class="quiet small">{{ t('Drawn at {node}', { node: view.node }) }}</span>
        <RouterLink
          v-else-if="hasRole('engineer') && !isPhone"
          class="button edit"
          :to="editorLink(view.id)"
          :aria-label="t('Edit')"
        >
          <LineIcon name="writable" /><span class="word">{{ t('Edit') }}</span>
        </RouterLink>
      </template>
    </ScreenBar>
    <div class="body">
      <nav v-if="isTreeShown && path && !isKiosk(route)" class="tree" :aria-label="t('Screens')">
        <ScreenTree :branches="tops" v-bind="treeProps" @toggle="toggle" />
      </nav>
      <div class="shown">
        <template v-if="!path">
          <NoScreens v-if="list && tops.length === 0" />
          <p v-else-if="error" class="empty" role="alert">{{ error }}</p>
        </template>
        <div v-else-if="branch && !branch.isScreen" class="page">
          <ScreenTree class="column card" :branches="branch.children" v-bind="treeProps" @toggle="toggle" />
        </div>
        <ScreenPane
          v-else
          :key="path"
          :path
          :at
          :is-phone
          :prefers-canvas
          @open="router.push(linkTo($event))"
          @shown="view = $event"
        />
        <ReplayBar v-if="at !== undefined" :at @move="goTo" @leave="goTo(undefined)" />
      </div>
    </div>
    <button
      v-if="isKiosk(route)"
      class="leave plain"
      :aria-label="t('Leave the kiosk')"
      :title="t('Leave the kiosk')"
      @click="kiosk.leave"
    >
      <LineIcon name="close" />
    </button>
  </main>
</template>

<style scoped>
.screens,
.shown {
  position: relative;
  display: flex;
  flex: 1;
  flex-direction: column;
  min-width: 0;
  min-height: 0;
}
.body {
  position: relative;
  display: flex;
  flex: 1;
  min-height: 0;
}
.tree {
  flex: none;
  width: 14.5rem;
  padding: var(--space-2);
  overflow: hidden auto;
  border-right: 1px solid var(--line);
  background: var(--surface);
}
.page > .column {
  margin-inline: auto;
  padding: var(--space-2);
}
.edit {
  padding: 0 var(--space-2);
  border-color: transparent;
  background: none;
}
.leave {
  position: absolute;
  top: 0;
  right: 0;
  opacity: 0.35;
}
.leave:is(:hover, :focus-visible) {
  opacity: 1;
}
@media (width < 56rem) {
  .tree {
    position: absolute;
    z-index: 5;
    inset: 0 auto 0 0;
    width: min(18rem, 85%);
    box-shadow: var(--shadow);
  }
}
</style>
