import { execFile } from 'node:child_process';
import { constants, existsSync } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { isRoot, type SystemUser } from './programs.ts';

const { R_OK, W_OK, X_OK } = constants;

/** Nobody, if it is root's. */
export async function userOwning(path: string): Promise<SystemUser | undefined> {
  const { uid, gid } = await stat(path);
  return uid === 0 ? undefined : { uid, gid };
}

/** Names the owner of what this user cannot use, where a later step would only say EACCES. */
export async function refuseOthersData(dataDir: string): Promise<void> {
  if (isRoot()) return;
  const [cluster, secret] = [join(dataDir, 'postgres'), join(dataDir, 'secret')];
  const isWhole = existsSync(cluster) && existsSync(secret);
  const needs: [string, number][] = [
    [nearestExisting(resolve(dataDir)), isWhole ? X_OK : W_OK | X_OK],
    [cluster, R_OK | W_OK | X_OK],
    [secret, R_OK],
  ];
  for (const [path, rights] of needs.filter(([path]) => existsSync(path))) {
    await access(path, rights).catch(async (cause: unknown) => {
      const owner = await nameOf((await stat(path)).uid);
      const me = await nameOf(process.getuid?.() ?? 0);
      const remedy =
        owner === me
          ? 'See to its permissions'
          : `Run Stile as ${owner}, or hand the data over: install -d ${dataDir} && chown -R ${me} ${dataDir}`;
      throw new Error(`${path} belongs to ${owner}, and ${me} may not use it. ${remedy}`, {
        cause,
      });
    });
  }
}

function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

function nameOf(uid: number): Promise<string> {
  return promisify(execFile)('id', ['-nu', String(uid)]).then(
    ({ stdout }) => stdout.trim(),
    () => String(uid),
  );
}
