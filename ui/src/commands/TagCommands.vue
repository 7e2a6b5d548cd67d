<script setup lang="ts">
import { computed, nextTick, ref, shallowRef, useId, useTemplateRef } from 'vue'
import type { Tag, TagValue } from '@/api/types'
import { t } from '@/language/text'
import { live, type Reading } from '@/live/store'
import { hasRoleAt, limitAt, login } from '@/login/state'
import { formatValue } from '@/values/format'
import { choicesOf, parseValue, rangeError } from '@/values/parse'
import ErrorNote from '@/widgets/ErrorNote.vue'
import CommandDialog from './CommandDialog.vue'
import type { TagProposal } from './confirmation'
import { linkObstacle } from './delivery'

const props = defineProps<{ tag: Tag; reading: Reading }>()
const emit = defineEmits<{ answered: [] }>()

const typed = ref('')
const error = ref('')
const errorId = useId()
const statesId = useId()
const forcing = ref(false)
const field = useTemplateRef<HTMLElement>('field')
const proposal = shallowRef<TagProposal>()

const mayWrite = computed(() => props.tag.writable && hasRoleAt('operator', props.tag.path))
const mayForce = computed(() => hasRoleAt('engineer', props.tag.path))
/** What a typed or chosen value does. Forcing is never the default, so that it is never a slip. */
const action = computed(() =>
  forcing.value && mayForce.value ? 'force' : mayWrite.value ? 'write' : undefined,
)

const obstacle = computed(() => {
  if (action.value && props.tag.locks.length > 0) return t('Commands are off while a lock hangs on this tag.')
  const readOnly = live.status?.read_only && action.value === 'write' && props.tag.device
  return linkObstacle() || (readOnly ? t('The server runs read-only, and sends no write to a device.') : '')
})

function propose(chosen: TagProposal['action'], value?: TagValue): void {
  error.value = chosen === 'write' ? rangeError(props.tag, value ?? null) : ''
  if (!error.value) proposal.value = { action: chosen, target: props.tag.path, value }
}

function proposeTyped(): void {
  const parsed = parseValue(props.tag, typed.value)
  if ('error' in parsed) error.value = parsed.error
  else if (action.value) propose(action.value, parsed.value)
}

function onAnswer(done: boolean): void {
  if (done && proposal.value?.value !== undefined) typed.value = ''
  // The next value typed here is meant for the device again.
  if (done && mayWrite.value) forcing.value = false
  emit('answered')
}

function toggleForcing(): void {
  forcing.value = !forcing.value
  error.value = ''
  if (forcing.value) void nextTick(() => field.value?.focus())
}
</script>

<template>
  <form
    v-if="mayWrite || mayForce"
    class="commands stack"
    :aria-label="t('Commands')"
    @submit.prevent="proposeTyped"
  >
    <div class="actions">
      <template v-if="action">
        <button
          v-for="choice in choicesOf(tag)"
          :key="String(choice)"
          type="button"
          :disabled="!!obstacle"
          @click="propose(action, choice)"
        >
          {{
            t(action === 'force' ? 'Force “{value}”…' : 'Write “{value}”…', {
              value: formatValue(tag, choice),
            })
          }}
        </button>
        <template v-if="tag.type !== 'bool'">
          <input
            ref="field"
            v-model="typed"
            :class="{ text: tag.type === 'string' }"
            :aria-label="action === 'force' ? t('Value to force') : t('New value')"
            :aria-invalid="!!error"
            :aria-describedby="errorId"
            :placeholder="action === 'force' ? t('Value to force') : t('New value')"
            :list="tag.states.length > 0 ? statesId : undefined"
            autocomplete="off"
            @input="error = ''"
          />
          <datalist v-if="tag.states.length > 0" :id="statesId">
            <option v-for="state in tag.states" :key="state.text" :value="state.text" />
          </datalist>
          <span v-if="tag.unit" class="quiet">{{ tag.unit }}</span>
          <button class="primary" type="submit" :disabled="!!obstacle">
            {{ t(action === 'force' ? 'Force…' : 'Write…') }}
          </button>
        </template>
      </template>
      <button
        v-if="action === 'write' && tag.initial !== null"
        type="button"
        :disabled="!!obstacle"
        @click="propose('restore')"
      >
        {{ t('Restore…') }}
      </button>
      <span v-if="mayForce" class="actions forcing">
        <button v-if="reading.forced" type="button" :disabled="!!linkObstacle()" @click="propose('release')">
          {{ t('Release…') }}
        </button>
        <button type="button" :aria-pressed="forcing" :disabled="!!linkObstacle()" @click="toggleForcing">
          {{ t('Force a value') }}
        </button>
      </span>
    </div>
    <ErrorNote :id="errorId" :text="error" />
    <p v-if="obstacle" class="quiet">{{ obstacle }}</p>
  </form>
  <p v-else-if="tag.writable" class="quiet">
    {{
      login?.view_only
        ? t('Log in again to write this tag.')
        : limitAt(tag.path) || t('Writing this tag needs the role operator.')
    }}
  </p>
  <CommandDialog v-if="proposal" :tag :reading :proposal @answered="onAnswer" @close="proposal = undefined" />
</template>

<style scoped>
.commands {
  gap: var(--space-2);
}
input {
  width: 9rem;
}
input.text {
  flex: 1 1 9rem;
}
.forcing {
  margin-left: auto;
}
</style>
