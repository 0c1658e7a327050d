import { DAY } from '../../../platform/clock.ts';
import { sql, type Database, type Queries } from '../../../platform/database.ts';
import type { Entity } from '../reading/entity.ts';
import type { Download, Origin, Validators } from './download.ts';
import { refuseOlder, type Edition } from '../reading/edition.ts';
import type { Source } from './sources.ts';

/** Copies written in another format are passed over, and downloaded again. */
const FORMAT = 1;
/** Rows are parsed one at a time, so that a large copy never holds up the event loop. */
const ENTITIES_PER_ROW = 100;
const KEPT_UNUSED = 90 * DAY;

export interface Copy {
  edition: Edition;
  validators: Validators;
}

/** The last good copy of one source, as it was read once its signature had been verified. */
export interface CopyStore {
  /** Finds none that the present configuration would not have accepted. */
  find(): Promise<Copy | undefined>;
  /** Empty if another replica has replaced that edition meanwhile. */
  entitiesOf(edition: Edition): Promise<Entity[]>;
  /** Throws if another replica has stored a newer one. */
  save(download: Download, now: number): Promise<void>;
  /** Keeps it from being swept. */
  markUsed(now: number): Promise<void>;
}

export function copyStore(database: Database, source: Source, origin: Origin): CopyStore {
  const { name } = source;
  const provenance = JSON.stringify([FORMAT, origin.location, source.link.entityId]);

  async function find(queries: Queries): Promise<Copy | undefined> {
    const copy = await queries.first<Copy>(sql`
      SELECT edition, validators FROM metadata_copies
      WHERE source = ${name} AND provenance = ${provenance}`);
    return copy && meetsPin(copy.edition, origin) ? copy : undefined;
  }

  return {
    find: () => find(database),

    async entitiesOf({ digest }) {
      const rows = await database.all<{ entities: Entity[] }>(sql`
        SELECT entities FROM metadata_entities JOIN metadata_copies USING (source)
        WHERE source = ${name} AND edition->>'digest' = ${digest} ORDER BY position`);
      return rows.flatMap(({ entities }) => entities);
    },

    save: ({ metadata: { edition, entities }, validators }, now) =>
      database.transaction(async (transaction) => {
        await transaction.run(sql`SELECT pg_advisory_xact_lock(hashtext(${`metadata ${name}`}))`);
        const stored = await find(transaction);
        refuseOlder(edition, stored?.edition, now);
        await transaction.run(sql`
          INSERT INTO metadata_copies (source, provenance, edition, validators, expires_at)
          VALUES (${name}, ${provenance}, ${JSON.stringify(edition)},
            ${JSON.stringify(validators)}, ${new Date(now + KEPT_UNUSED)})
          ON CONFLICT (source) DO UPDATE SET provenance = excluded.provenance,
            edition = excluded.edition, validators = excluded.validators,
            expires_at = excluded.expires_at`);
        if (stored?.edition.digest !== edition.digest) {
          await replaceEntities(transaction, name, entities);
        }
      }),

    async markUsed(now) {
      const expiresAt = new Date(now + KEPT_UNUSED);
      await database.run(sql`
        UPDATE metadata_copies SET expires_at = ${expiresAt}
        WHERE source = ${name} AND expires_at < ${new Date(now + KEPT_UNUSED - DAY)}`);
    },
  };
}

/** Resolves to whether there was a copy. */
export async function forgetCopy(queries: Queries, source: string): Promise<boolean> {
  return (await queries.run(sql`DELETE FROM metadata_copies WHERE source = ${source}`)) > 0;
}

function meetsPin({ signed }: Edition, { pin }: Origin): boolean {
  if (!pin) return true;
  return (
    signed !== undefined && pin.keys.includes(signed.key) && (pin.allowSha1 || !signed.usesSha1)
  );
}

async function replaceEntities(queries: Queries, name: string, entities: Entity[]): Promise<void> {
  await queries.run(sql`DELETE FROM metadata_entities WHERE source = ${name}`);
  for (let position = 0; position < entities.length; position += ENTITIES_PER_ROW) {
    const row = JSON.stringify(entities.slice(position, position + ENTITIES_PER_ROW));
    await queries.run(sql`
      INSERT INTO metadata_entities (source, position, entities)
      VALUES (${name}, ${position}, ${row})`);
  }
}
