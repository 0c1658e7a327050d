import { Refused } from '../../accounts/refused.ts';
import {
  freeName,
  holderOfName,
  type Holder,
} from '../../accounts/at-services/names-at-services.ts';
import type { Call } from '../parts.ts';
import { perform, permit } from '../perform.ts';
import { cleanName, identifierOf } from '../user-names.ts';
import { claim } from '../with-user.ts';

export interface Freed {
  service: string;
  value: string;
  /** Stile's identifier, or null for an account that was deleted. */
  formerHolder: string | null;
}

/** Lets another account have a subject or user name at one service. */
export async function freeSubject(
  call: Call,
  serviceName: string,
  written: string,
): Promise<Freed> {
  permit(call, 'free-subject');
  const value = cleanName(written, 'value');
  const service = await call.findService(serviceName);
  if (!service) {
    throw new Refused(
      'bad-input',
      `No service is called ${JSON.stringify(serviceName)}.`,
      'service',
    );
  }

  const { result: accountId } = await perform(call, 'free-subject', async (operation) => {
    const holderNow = (): Promise<Holder | undefined> =>
      holderOfName(operation.transaction, service, value, call.scope);
    // A deleted account has no home, so only those who reach everyone reach it.
    const mayFree = async ({ accountId: id }: Holder): Promise<boolean> =>
      id === null ? call.actor.reach === undefined : claim(call, operation, 'free-subject', [id]);

    const holder = await holderNow();
    // It is read again because it may have changed hands before its holder was locked.
    if (
      !holder ||
      !(await mayFree(holder)) ||
      (await holderNow())?.accountId !== holder.accountId
    ) {
      throw new Refused(
        'unknown-user',
        `Nobody holds ${JSON.stringify(value)} at ${service.name}.`,
        'value',
      );
    }
    await freeName(operation, service, value, holder);
    return holder.accountId;
  });
  return { service: service.name, value, formerHolder: accountId && identifierOf(call, accountId) };
}
