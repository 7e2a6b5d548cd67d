import type { Role } from '@/api/types'
import { marked } from '@/language/text'

/** Each includes the ones before it. */
export const ROLES: readonly Role[] = ['viewer', 'operator', 'engineer', 'admin']

export const ROLE_POWERS: Record<Role, string> = {
  viewer: marked('Sees values, alarms, trends, devices and the journal.'),
  operator: marked('Also writes values, handles alarms and hangs locks.'),
  engineer: marked('Also changes the plant, draws screens, forces values, and removes alarms from service.'),
  admin: marked('May do everything, and keeps accounts and tokens.'),
}

export const ROLE_WORDS: Record<Role, string> = {
  viewer: marked('viewer'),
  operator: marked('operator'),
  engineer: marked('engineer'),
  admin: marked('admin'),
}

/** Without any folder, there is no limit. */
export function covers(folders: readonly string[], path: string): boolean {
  return folders.length === 0 || folders.some((folder) => path === folder || path.startsWith(`${folder}/`))
}
