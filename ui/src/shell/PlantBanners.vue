<script setup lang="ts">
import { ref, watch } from 'vue'
import type { Login } from '@/api/types'
import SlottedText from '@/language/SlottedText'
import { marked, t } from '@/language/text'
import { live } from '@/live/store'
import LoginForm from '@/login/LoginForm.vue'
import PairBanners from '@/pair/PairBanners.vue'
import { hostNow } from '@/time/clock'
import { formatAge, formatClock } from '@/time/format'
import LineIcon from '@/widgets/LineIcon.vue'
import ModalDialog from '@/widgets/ModalDialog.vue'

defineProps<{ login: Login }>()

const loggingIn = ref(false)
const upgraded = ref(false)

watch(
  () => live.status?.version,
  (now, before) => (upgraded.value ||= !!now && !!before),
)

const reload = () => location.reload()
</script>

<template>
  <div v-if="live.link === 'lost'" class="banner lost" role="alert">
    <LineIcon name="bad" />
    <p>
      <strong>{{ t('Server lost.') }}</strong>{{ ' ' }}
      <SlottedText
        :text="
          marked(
            'Values and alarms are stale, and commands are off. Nothing heard since {time}. Reconnecting…',
          )
        "
        ><template #time
          >{{ formatClock(live.lostSince)
          }}<span aria-hidden="true"> ({{ formatAge(live.lostSince, hostNow) }})</span></template
        ></SlottedText
      >
    </p>
  </div>
  <PairBanners />
  <div v-if="live.status?.simulated" class="banner simulated" role="status">
    <LineIcon name="warning" />
    <p>
      <strong>{{ t('Simulation.') }}</strong>
      {{ t('Every value is made up, and no command reaches a device.') }}
    </p>
  </div>
  <div v-for="warning in live.status?.warnings" :key="warning" class="banner warning" role="alert">
    <LineIcon name="warning" />
    <p>{{ warning }}</p>
  </div>
  <div v-if="live.error" class="banner warning" role="alert">
    <LineIcon name="warning" />
    <p>{{ t('Some values are not live. {error}', { error: live.error }) }}</p>
  </div>
  <div v-if="upgraded" class="banner" role="status">
    <p>{{ t('The server now runs another version of Plantward.') }}</p>
    <button @click="reload">{{ t('Reload the page') }}</button>
  </div>
  <div v-if="login.view_only" class="banner" role="status">
    <LineIcon name="view" />
    <p>
      <strong>{{ t('View only.') }}</strong> {{ t(`This console's login has run out. Values stay live.`) }}
    </p>
    <button @click="loggingIn = true">{{ t('Log in again') }}</button>
  </div>
  <ModalDialog v-if="loggingIn" :title="t('Log in again')" @close="loggingIn = false">
    <LoginForm @done="loggingIn = false" />
    <button @click="loggingIn = false">{{ t('Cancel') }}</button>
  </ModalDialog>
</template>

<style scoped src="./banners.css" />
