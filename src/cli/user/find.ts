import type { Command } from 'commander';
import { MOST_MATCHES, type FoundPerson } from '../../accounts/search/people-search.ts';
import { foundJson } from '../../help-desk/json.ts';
import * as search from '../../help-desk/operations/find.ts';
import { auditLines } from '../reports/audit-lines.ts';
import { report } from '../operator/with-desk.ts';

export function find(words: string[], _options: object, command: Command): Promise<void> {
  return report(command, async (call) => {
    const { scope } = call;
    const found = await search.find(call, words.join(' '), { limit: MOST_MATCHES });
    const tooMany = found.tooMany || found.next !== undefined;
    const lines = [
      ...found.people.map((person) => lineOf(person, scope)),
      ...found.events.toReversed().flatMap((row) => auditLines(row, scope)),
      ...(found.inStock ? ['A token with this serial is in stock.'] : []),
      ...(tooMany ? ['More people match. Give more of the name.'] : []),
    ];
    return {
      lines: lines.length > 0 ? lines : ['Nothing matches.'],
      json: foundJson({ ...found, tooMany }, scope),
    };
  });
}

function lineOf({ accountId, name, mail, homes, suspended }: FoundPerson, scope: string): string {
  const facts = [`${accountId}@${scope}`, name, mail, ...homes, suspended && 'suspended'];
  return facts.filter(Boolean).join('  ');
}
