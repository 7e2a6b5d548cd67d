import { t } from '@/language/text'
import { limitAt } from '@/login/state'
import type { Look } from '../drawing/look'

/** Its `enabled`. A condition that cannot be trusted enables nothing. */
export function enablingOf(look: Look): boolean {
  const tag = look.source('enabled')
  return look.flag('enabled') && (!tag || look.stage.sample(tag).quality === 'good')
}

/** Why a control cannot write its tag now, or an empty text. */
export function obstacleOf(look: Look, disabled: boolean): string {
  const { stage, element, facts } = look
  if (stage.obstacle()) return stage.obstacle()
  if (!element.tag) return t('This control has no tag.')
  if (limitAt(element.tag)) return limitAt(element.tag)
  if (!facts) return t('The plant has no such tag.')
  if (!facts.writable) return t('This tag cannot be written.')
  if (stage.sample(element.tag).quality === 'waiting') return t('Waiting for its value…')
  return disabled || !enablingOf(look) ? t('This control is not enabled now.') : ''
}
