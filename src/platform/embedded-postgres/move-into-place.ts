import { existsSync } from 'node:fs';
import { rename } from 'node:fs/promises';

/** A directory appears whole or not at all. Of two processes that race, the first one's stays. */
export async function moveIntoPlace(draft: string, place: string): Promise<void> {
  await rename(draft, place).catch((error: unknown) => {
    if (!existsSync(place)) throw error;
  });
}
