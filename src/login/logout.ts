import type { Response } from 'express';
import type { Service } from './login-request.ts';

export interface LogoutResult {
  /** Whether some service of the session, other than the one that asked, could not be told. */
  partial: boolean;
}

/** Each of these ends sessions for both protocols, and tells the services that can be told. */
export interface Logout {
  /** The account and session of this browser, if it has a session. */
  current(res: Response): Promise<{ accountId: string; sessionId: string } | undefined>;
  /** The same, for the session that a service knows by this index. */
  byIndex(
    sessionIndex: string,
    service: Pick<Service, 'protocol' | 'id'>,
  ): Promise<{ accountId: string; sessionId: string } | undefined>;
  /** `alreadyKnows` is a service that need not be told. */
  end(sessionId: string, alreadyKnows?: Pick<Service, 'protocol' | 'id'>): Promise<LogoutResult>;
}
