import { shallowRef } from 'vue'
import { describeError, RequestError } from '@/api/request'
import type { CommandAnswer, CommandRequest, TagValue } from '@/api/types'
import { t } from '@/language/text'

export type Proposal = Pick<CommandRequest, 'action' | 'target' | 'value' | 'occurrence'>
export type TagProposal = Omit<Proposal, 'value'> & {
  action: 'write' | 'restore' | 'force' | 'release'
  value?: TagValue
}
/** What the dialog's own fields add. */
export type Details = Partial<Pick<CommandRequest, 'target' | 'value' | 'password' | 'approver'>>

/** A wrong password, and too many of them. */
const PROOF_FAILED = [403, 429]

export type Stage =
  /** `error` is why the last try was turned away. */
  | { name: 'asking'; error?: string }
  | { name: 'sending' }
  /** `lost` says that the host's own answer is still missing, so that asking again may bring it. */
  | ({ name: 'ended'; lost: boolean } & CommandAnswer)

/** `crypto.randomUUID` is missing on a page served over plain HTTP. */
export function newCommandId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16))
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
}

/** One confirmation is one command: however often it is sent, it has the same id and content. */
export function useConfirmation(
  proposal: Proposal,
  post: (request: CommandRequest) => Promise<CommandAnswer>,
  currentUser: () => string | undefined,
) {
  const stage = shallowRef<Stage>({ name: 'asking' })
  let sent: { request: CommandRequest; user: string | undefined } | undefined

  async function send(comment: string, details: Details = {}): Promise<void> {
    const now = stage.value
    if (now.name === 'sending' || (now.name === 'ended' && !now.lost)) return
    const isRepeat = sent !== undefined
    sent ??= {
      request: { ...proposal, ...details, id: newCommandId(), comment: comment || undefined },
      user: currentUser(),
    }

    if (sent.user !== currentUser()) {
      // The host remembers ids by user, so under another name this would be a second command.
      stage.value = {
        name: 'ended',
        lost: false,
        outcome: 'unknown',
        reason: t('Another user has logged in since.'),
      }
      return
    }

    stage.value = { name: 'sending' }
    try {
      stage.value = { name: 'ended', lost: false, ...(await post(sent.request)) }
    } catch (error) {
      // A repeat that is turned away says nothing about the first request.
      const refused = !isRepeat && error instanceof RequestError && error.status >= 400 && error.status < 500
      if (refused && (details.password || details.approver) && PROOF_FAILED.includes(error.status)) {
        return askAgain(error.message)
      }
      stage.value = {
        name: 'ended',
        lost: !refused,
        outcome: refused ? 'refused' : 'unknown',
        reason: describeError(error),
      }
    }
  }

  /** Only for a command that certainly did not happen: the next one has a new id. */
  function askAgain(error: string): void {
    sent = undefined
    stage.value = { name: 'asking', error }
  }

  /** Leads from a refusal back to the form. */
  function amend(): void {
    if (stage.value.name === 'ended' && stage.value.outcome === 'refused') askAgain(stage.value.reason)
  }

  return { stage, send, amend }
}
