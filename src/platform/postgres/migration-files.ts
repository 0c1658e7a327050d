import { readdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const MIGRATIONS = fileURLToPath(new URL('../../../migrations', import.meta.url));

const TABLE_CHANGE =
  /^(?:CREATE (?:UNLOGGED )?TABLE (?<made>\w+)|DROP TABLE (?<dropped>\w+)|ALTER TABLE (?<from>\w+) RENAME TO (?<to>\w+))/gim;

export async function knownMigrations(): Promise<string[]> {
  const files = await readdir(MIGRATIONS);
  return files
    .filter((file) => file.endsWith('.sql'))
    .map((file) => basename(file, '.sql'))
    .sort();
}

/** The tables that these migrations leave behind. A test holds this to what Postgres says. */
export async function tablesMadeBy(migrations: string[]): Promise<string[]> {
  const tables = new Set<string>();
  for (const name of migrations) {
    const text = await readFile(join(MIGRATIONS, `${name}.sql`), 'utf8');
    for (const { groups = {} } of text.matchAll(TABLE_CHANGE)) {
      const [gone, come] = [groups.dropped ?? groups.from, groups.made ?? groups.to];
      if (gone) tables.delete(gone);
      if (come) tables.add(come);
    }
  }
  return [...tables];
}
