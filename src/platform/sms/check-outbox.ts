import { constants, existsSync } from 'node:fs';
import { mkdtemp, open, readlink, rmdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';

/** Throws unless a message could be added. Makes no file, which might then be the wrong user's. */
export async function checkOutbox(file: string): Promise<void> {
  if (existsSync(file)) {
    const handle = await open(file, constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK);
    await handle.close();
  } else {
    const target = resolve(dirname(file), await readlink(file).catch(() => file));
    await rmdir(await mkdtemp(`${target}-trial-`));
  }
}
