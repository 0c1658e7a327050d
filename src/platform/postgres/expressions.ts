// A round trip to Postgres costs more than most of the reads in it. These make a SELECT into one
// column of a larger statement, so that each stays beside the concept that it reads.
import { sql, type Sql } from '../database.ts';

/** Its only row as an object, or null. */
export function rowOf(select: Sql): Sql {
  return sql`(SELECT to_json(found) FROM (${select}) AS found)`;
}

/** Its rows as an array of objects. */
export function rowsOf(select: Sql): Sql {
  return sql`(SELECT coalesce(json_agg(found), '[]') FROM (${select}) AS found)`;
}

/** Within such an object a time would otherwise be text. */
export function milliseconds(time: Sql): Sql {
  return sql`floor(extract(epoch FROM ${time}) * 1000)::bigint`;
}
