import { SETTLING } from '../../../src/admin/console/counts/count-audit.ts';
import { catchUp } from '../../../src/admin/console/counts/counting.ts';

export const NOTED = { note: 'Showed a staff card.', confirm: 'yes' };

/** One enrolled member of staff for each grant, by its name, each with a factor just proved. */
export async function hire(world, grants: object, others: object[] = []) {
  const members = {};
  for (const [name, grant] of Object.entries(grants)) {
    const member = await world.enrolled();
    const user = await userOf(world, member.person);
    members[name] = { ...member, user, entry: { user, ...grant } };
  }
  const staff = [...Object.values(members).map(({ entry }) => entry), ...others];
  await world.restart({ admin: { staff } });
  return members;
}

export async function userOf(world, person) {
  return `${await world.accountId(person)}@stile.example`;
}

/** Does what the background would have done a minute later, and leaves the clock alone. */
export async function count(world) {
  await catchUp(world.database, world.clock() + 2 * SETTLING);
}

/** The totals in the table behind a chart, by the heads of its columns. */
export function totalsOf(page, chart: string) {
  const table = page.dom.querySelector(`#chart-${chart} table`);
  if (!table) return {};
  const heads = table.querySelectorAll('thead th').slice(1);
  const rows = table.querySelectorAll('tbody tr').map((row) => row.querySelectorAll('td'));
  const sum = (column: number) => rows.reduce((total, row) => total + Number(row[column].text), 0);
  return Object.fromEntries(heads.map(({ text }, column) => [text, sum(column)]));
}
