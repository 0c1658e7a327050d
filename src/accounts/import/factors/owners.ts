import { sql } from '../../../platform/database.ts';
import { quoted, unreadable, type Faults, type Place } from '../faults.ts';
import { readName, readTable } from '../files/table.ts';
import type { TextFile } from '../files/text-file.ts';
import { disagreeing, forbid, readInBatches, stage, type Import } from '../staging.ts';

/** Sorts the faults of this table before those of the exports. */
const BEFORE_THE_EXPORTS = -2_000_000_000;

interface OwnerRow extends Place {
  serial: string;
  name: string;
}

export async function stageOwners(run: Import, file: TextFile): Promise<void> {
  const { transaction } = run;
  await transaction.run(sql`
    CREATE TEMPORARY TABLE owner_rows (position integer, place text, serial text, name text)
    ON COMMIT DROP`);
  for await (const batch of readInBatches(readOwners(file, run.faults), run.progress)) {
    await stage(transaction, sql`owner_rows`, batch);
  }
  await transaction.run(sql`CREATE INDEX ON owner_rows (serial)`);
  await transaction.run(sql`ANALYZE owner_rows`);
}

async function* readOwners(file: TextFile, faults: Faults): AsyncGenerator<OwnerRow> {
  const placed = ({ position, place }: Place): Place => ({
    position: BEFORE_THE_EXPORTS + position,
    place: `${file.name}, ${place}`,
  });
  const own = { add: (place: Place, cause: string) => faults.add(placed(place), cause) };
  try {
    for await (const row of readTable(file, { required: ['serial', 'user'] }, own)) {
      // A list of all tokens has no user beside those in stock.
      if (row.cell('user') === '') continue;
      const [serial, name] = (['serial', 'user'] as const).map((column) => {
        const reading = readName(file, row.cell(column));
        if ('value' in reading) return reading.value;
        own.add(row, `the ${column}${quoted(row.cell(column))} ${reading.fault}`);
        return undefined;
      });
      if (serial !== undefined && name !== undefined) yield { ...placed(row), serial, name };
    }
  } catch (error) {
    throw unreadable(file.name, error);
  }
}

export async function listedOwners(
  { transaction }: Import,
  serials: string[],
): Promise<Map<string, string | null>> {
  const rows = await transaction.all<{ serial: string; name: string | null }>(sql`
    SELECT serial, (SELECT name FROM owner_rows WHERE serial = given.serial LIMIT 1) AS name
    FROM unnest(${serials}::text[]) AS given (serial)`);
  return new Map(rows.map(({ serial, name }) => [serial, name]));
}

export async function checkOwners(run: Import): Promise<void> {
  await forbid<OwnerRow & { earlier: OwnerRow }>(
    run,
    disagreeing(sql`owner_rows`, sql`serial`, sql`name`),
    ({ serial, name, earlier }) =>
      `the serial${quoted(serial)} has two users:${quoted(name)} here, and${quoted(earlier.name)} on ${earlier.place}`,
  );
  await forbid<OwnerRow>(
    run,
    sql`SELECT * FROM owner_rows WHERE NOT EXISTS (SELECT FROM token_rows WHERE serial = owner_rows.serial)`,
    ({ serial }) => `no token of the export has the serial${quoted(serial)}`,
  );
}
