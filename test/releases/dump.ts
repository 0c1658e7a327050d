import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';

const MIGRATIONS = join(import.meta.dirname, '../../migrations');
const MIGRATIONS_TABLE = `CREATE TABLE migrations (
  id serial PRIMARY KEY, name varchar(255) NOT NULL, run_on timestamp NOT NULL
);`;

/** The schema and every row, as SQL that one query loads into an empty database. */
export async function dump(url: string) {
  const schema = globSync(join(MIGRATIONS, '*.sql'))
    .sort()
    .map((file) => readFileSync(file, 'utf8').replace(/^ *--.*\n+/gm, ''));
  const client = new pg.Client({ connectionString: url, types: { getTypeParser: () => String } });
  await client.connect();
  try {
    const rowsOf = async (text: string) => (await client.query({ text, rowMode: 'array' })).rows;
    const literal = (value) => (value === null ? 'NULL' : pg.escapeLiteral(value).trim());
    const statements = [MIGRATIONS_TABLE, ...schema];

    // In the order of their making, so that each follows those that it refers to.
    for (const [table] of await rowsOf(`
      SELECT relname FROM pg_class
      WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace ORDER BY oid`)) {
      const rows = (await rowsOf(`TABLE ${table}`)).map(
        (row) => `(${row.map(literal).join(', ')})`,
      );
      if (rows.length === 0) continue;
      statements.push(
        `INSERT INTO ${table} OVERRIDING SYSTEM VALUE VALUES\n${rows.join(',\n')};\n`,
      );
    }
    for (const [name, value] of await rowsOf(
      'SELECT sequencename, last_value FROM pg_sequences WHERE last_value IS NOT NULL',
    )) {
      statements.push(`SELECT setval('${name}', ${value});`);
    }
    return `${statements.join('\n')}\n`;
  } finally {
    await client.end();
  }
}
