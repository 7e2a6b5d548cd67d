import type { Role } from '@/api/types'
import { t } from '@/language/text'
import { ROLE_WORDS } from '@/login/roles'

/** A viewer changes nothing anywhere, and an admin can lift any limit. */
export const takesLimit = (role: Role) => role === 'operator' || role === 'engineer'

export function describeRights({ role, within }: { role: Role; within: string[] }): string {
  const word = t(ROLE_WORDS[role])
  return within.length > 0 ? t('{role} within {folders}', { role: word, folders: within.join(', ') }) : word
}
