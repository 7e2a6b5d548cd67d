<script setup lang="ts">
import { computed, ref } from 'vue'
import OrderDialog from '@/commands/OrderDialog.vue'
import { t } from '@/language/text'

const props = defineProps<{ target: string; commands: Record<string, string> }>()
const emit = defineEmits<{ close: [] }>()

const command = ref(Object.keys(props.commands)[0] ?? '')
const typed = ref('')
/** The host reads it, and says what is wrong with it. */
const call = computed(
  () => `{"command": ${JSON.stringify(command.value)}, "arguments": ${typed.value.trim() || 'null'}}`,
)
</script>

<template>
  <OrderDialog
    :title="target"
    :verb="t('Send##command')"
    :proposal="{ action: 'call', target }"
    :details="{ value: call }"
    shows-done
    @close="emit('close')"
  >
    <label class="field">
      {{ t('Command') }}
      <select v-model="command">
        <option v-for="(_, name) in commands" :key="name">{{ name }}</option>
      </select>
    </label>
    <p class="quiet small">{{ commands[command] }}</p>
    <label class="field">
      {{ t('Arguments in JSON (optional)') }}
      <input
        v-model="typed"
        :placeholder="command === 'reconfigure' ? '{&quot;key&quot;: 1}' : '[1, 2]'"
        autocomplete="off"
      />
    </label>
  </OrderDialog>
</template>
