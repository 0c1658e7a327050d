import type { Reach } from '../accounts/search/reach.ts';

/** Each may do all that those before it may. */
export const ROLES = ['auditor', 'agent', 'admin'] as const;
export type Role = (typeof ROLES)[number];

/** Who asks for an operation. Made anew for each request, so that a withdrawn role ends at once. */
export interface Actor {
  kind: 'operator' | 'staff' | 'token';
  /** The system user, Stile's identifier, or the token's name. */
  name: string;
  role: Role;
  reach: Reach;
  /** A member of staff's own. */
  accountId?: string;
}

/** The least role for each operation. */
export const OPERATIONS = {
  find: 'auditor',
  show: 'auditor',
  export: 'auditor',
  'search-audit': 'auditor',
  'list-conflicts': 'auditor',
  'list-stock': 'auditor',
  'set-phone': 'agent',
  'activation-code': 'agent',
  unlock: 'agent',
  'remove-factor': 'agent',
  'confirm-passkey': 'agent',
  'assign-token': 'agent',
  'resync-token': 'agent',
  'log-out': 'agent',
  suspend: 'agent',
  resume: 'agent',
  reset: 'agent',
  unlink: 'agent',
  'dismiss-conflict': 'agent',
  'free-subject': 'agent',
  merge: 'admin',
  delete: 'admin',
  'forget-token': 'admin',
} as const satisfies Record<string, Role>;

export type OperationName = keyof typeof OPERATIONS;

export function may({ role }: Pick<Actor, 'role'>, operation: OperationName): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(OPERATIONS[operation]);
}

export function isChange(operation: OperationName): boolean {
  return OPERATIONS[operation] !== 'auditor';
}
