import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Postgres refuses to run as root, so root runs it as somebody else. */
export interface SystemUser {
  uid: number;
  gid: number;
}

export const NOBODY: SystemUser = { uid: 65534, gid: 65534 };

/** A Postgres installation, and who runs it: this process's own user, unless another is named. */
export interface Programs {
  home: string;
  user: SystemUser | undefined;
}

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

export async function runProgram(
  { home, user }: Programs,
  name: 'initdb' | 'pg_ctl' | 'postgres',
  args: string[],
  cwd = '/',
): Promise<void> {
  // None of our environment: it holds secrets, and PG variables meant for other databases.
  const env = { PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' };
  await promisify(execFile)(join(home, 'bin', name), args, { ...user, cwd, env });
}
