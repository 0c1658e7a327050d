import type { Response } from 'express';
import type { Service } from '../../../login/records/login-request.ts';
import type { Answer } from '../../../login/records/outcome.ts';
import type { Platform } from '../../../platform/platform.ts';
import { Problem } from '../../../platform/problem.ts';
import type { Authorization } from '../authorization/authorization.ts';
import { saveAnswer } from '../authorization/code.ts';
import type { Fault } from '../authorization/return-address.ts';
import { decideDeviceRequest } from './requests.ts';

interface Device {
  /** Of its request. */
  id: string;
  service: Service;
}

/** The device's next poll gets the tokens, as if it had brought an authorization code. */
export async function approveDevice(
  { database, clock, pages }: Platform,
  res: Response,
  { id, service }: Device,
  authorization: Authorization,
  answer: Answer,
): Promise<void> {
  const now = clock();
  await database.transaction(async (transaction) => {
    const endsAt = await decideDeviceRequest(transaction, id, undefined, now);
    if (endsAt === undefined) throw new Problem('device-gone', 'the device code is over');
    const code = { kind: 'DeviceCode', value: id, expiresAt: endsAt };
    const saved = await saveAnswer(transaction, service, authorization, answer, { code, now });
    if (!saved) throw new Problem('login-gone', 'the session has just ended');
  });
  pages.show(res, 'device/device-done', { client: service, approved: true });
}

export async function refuseDevice(
  { database, clock, pages }: Platform,
  res: Response,
  { id, service }: Device,
  fault: Fault,
): Promise<void> {
  // It may have been approved in another tab, so the page must not say that it was refused.
  if ((await decideDeviceRequest(database, id, fault, clock())) === undefined) {
    throw new Problem('device-gone', 'the device code is over');
  }
  const denied = fault.error === 'access_denied';
  pages.show(res, 'device/device-done', { client: service, approved: false, denied });
}
