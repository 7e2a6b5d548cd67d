<script setup lang="ts">
import { ref } from 'vue'
import type { CommandRequest } from '@/api/types'
import OrderDialog from '@/commands/OrderDialog.vue'
import { t } from '@/language/text'
import { type Pair, pairApi } from './api'

const props = defineProps<{ pair: Pair }>()

const action = 'switchover'
// Fixed when the dialog opens, so that the words do not turn round while the hosts do.
const from = props.pair.hosts.find((host) => host.state === 'active')?.name ?? ''
const to = props.pair.hosts.find((host) => host.state !== 'active')?.name ?? ''
const isSwitching = ref(false)

function post(request: CommandRequest) {
  isSwitching.value = true
  return pairApi.switchOver(request).finally(() => (isSwitching.value = false))
}
</script>

<template>
  <OrderDialog
    :title="t('Switch over to host {host}', { host: to })"
    :verb="t('Switch over')"
    :proposal="{ action, target: pair.node }"
    :post
  >
    <p>
      {{
        t(
          'Host {from} gives up the lease, and host {to} takes over the plant. For a few seconds, values are stale and commands are off.',
          { from, to },
        )
      }}
    </p>
    <p v-if="isSwitching" role="status">
      <strong>{{ t('Switching over…') }}</strong>
    </p>
  </OrderDialog>
</template>
