import { sql, type Queries } from '../../platform/database.ts';

export async function phoneOf(queries: Queries, accountId: string): Promise<string | undefined> {
  const account = await queries.first<{ phone: string | null }>(
    sql`SELECT phone FROM accounts WHERE id = ${accountId}`,
  );
  return account?.phone ?? undefined;
}

export async function setPhone(queries: Queries, accountId: string, phone: string): Promise<void> {
  await queries.run(sql`
    UPDATE accounts SET phone = ${phone}, phone_set_by = 'user' WHERE id = ${accountId}`);
}

/** Enough for the owner to know it by, and too little for someone with only their password. */
export function phoneEnding(phone: string): string {
  return phone.slice(-2);
}
