<script setup lang="ts">
import {
  computed,
  nextTick,
  onMounted,
  onUnmounted,
  type Ref,
  ref,
  shallowRef,
  useTemplateRef,
  watch,
} from 'vue'
import { RouterLink, useRoute } from 'vue-router'
import { language, t } from '@/language/text'
import { hasRole } from '@/login/state'
import { hasNodes } from '@/nodes/api'
import { PAIR_PATH } from '@/pair/api'
import { isPaired } from '@/pair/state'
import { hasReplicas, REPLICAS_PATH } from '@/replicas/api'
import { hasGroups, RUNS_PATH } from '@/runs/api'
import LineIcon from '@/widgets/LineIcon.vue'
import { useNarrowWindow } from '@/widgets/width'
import { PAGES } from './router'

const route = useRoute()
const nav = useTemplateRef<HTMLElement>('nav')
const more = useTemplateRef<HTMLElement>('more')
const menu = useTemplateRef<HTMLElement>('menu')
/** These pages are listed only in a plant that has what they show. */
const HAS: Record<string, Readonly<Ref<boolean>>> = {
  '/nodes': hasNodes,
  [PAIR_PATH]: isPaired,
  [REPLICAS_PATH]: hasReplicas,
  [RUNS_PATH]: hasGroups,
}
const pages = computed(() => PAGES.filter((page) => hasRole(page.role) && (HAS[page.path]?.value ?? true)))
/** Where each link ends while all are shown. None until they are measured. */
const ends = shallowRef<number[]>([])
const moreWidth = ref(0)
const room = ref(Infinity)

/** Those that have no room are behind "More". */
const rest = computed(() => {
  if ((ends.value.at(-1) ?? 0) <= room.value) return []
  return pages.value.slice(ends.value.findIndex((end) => end + moreWidth.value > room.value))
})

async function measure(): Promise<void> {
  ends.value = []
  await nextTick()
  const left = nav.value?.getBoundingClientRect().left ?? 0
  const links = [...(nav.value?.querySelectorAll(':scope > a') ?? [])]
  moreWidth.value = more.value?.getBoundingClientRect().width ?? 0
  ends.value = links.map((link) => link.getBoundingClientRect().right - left)
}

function placeMenu(): void {
  const { right = 0, bottom = 0 } = more.value?.getBoundingClientRect() ?? {}
  Object.assign(menu.value?.style ?? {}, { top: `${bottom}px`, right: `${innerWidth - right}px` })
}

const observer = new ResizeObserver(() => (room.value = nav.value?.clientWidth ?? Infinity))
onMounted(() => {
  if (nav.value) observer.observe(nav.value)
  void measure()
})
onUnmounted(() => observer.disconnect())
watch([() => pages.value.length, useNarrowWindow(56), () => language.value], measure)
</script>

<template>
  <nav ref="nav" :aria-label="t('Pages')">
    <RouterLink
      v-for="page in pages"
      v-show="!rest.includes(page)"
      :key="page.path"
      :to="page.path"
      :aria-current="page.name === route.name ? 'page' : undefined"
      >{{ t(page.name) }}</RouterLink
    >
    <button
      v-show="rest.length > 0 || ends.length === 0"
      ref="more"
      class="more plain"
      :class="{ current: rest.some(({ name }) => name === route.name) }"
      popovertarget="more-pages"
    >
      {{ t('More') }}<LineIcon name="down" />
    </button>
    <div
      id="more-pages"
      ref="menu"
      class="card"
      popover
      @beforetoggle="placeMenu"
      @click="menu?.hidePopover()"
    >
      <RouterLink v-for="page in rest" :key="page.path" :to="page.path">{{ t(page.name) }}</RouterLink>
    </div>
  </nav>
</template>

<style scoped>
nav {
  display: flex;
  overflow: hidden;
}
a {
  flex: none;
  padding: var(--space-3);
  color: var(--text-quiet);
  text-decoration: none;
  outline-offset: -4px;
}
a:hover,
a[aria-current],
.more.current {
  color: var(--text);
}
nav > a[aria-current],
.more.current {
  box-shadow: inset 0 -2px var(--strong);
}
.more {
  gap: var(--space-1);
  border-radius: 0;
  outline-offset: -4px;
  color: var(--text-quiet);
}
[popover] {
  inset: auto;
  width: 11rem;
  max-height: 75dvh;
  box-shadow: var(--shadow);
}
[popover] a {
  display: block;
  color: var(--text);
}
[popover] a[aria-current] {
  background: var(--selected);
}

@media (width < 56rem) {
  nav > a {
    padding: var(--space-2);
    align-content: center;
  }
  nav > a:first-child {
    margin-left: var(--space-1);
  }
}
</style>
