import type { Queries } from '../../platform/database.ts';
import type { HomeFacts } from '../records/directory.ts';
import type { DirectoryParts } from './ask-directory.ts';

/**
 * Whether a factor of this account would open the help desk's console. The directory is asked about
 * its stored identities, and about the one that is `present`. While that fails, it is 'perhaps'.
 */
export type IsStaff = (
  parts: DirectoryParts & { database: Queries },
  accountId: string,
  present: HomeFacts,
) => Promise<boolean | 'perhaps'>;
