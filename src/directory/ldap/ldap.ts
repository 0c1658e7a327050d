import { readFileSync } from 'node:fs';
import { ResultCodeError, type Client, type Entry, type Filter } from 'ldapts';
import type { Source } from '../source.ts';
import { withConnection } from './connection.ts';
import { checkTemplate, filterFor } from './filter.ts';

export interface LdapSettings {
  url: string;
  /** A file of certificates, trusted in place of the usual authorities. */
  ca?: string;
  bind?: { dn: string; password: string };
  base: string;
  filter: string;
  /** LDAP's name for each of Stile's. */
  attributes: Record<string, string>;
  phone?: string;
}

export function ldapSource(settings: LdapSettings): Source {
  checkTemplate(settings.filter);
  const server = { url: settings.url, ca: settings.ca ? readFileSync(settings.ca) : undefined };
  return {
    async lookUp(question, signal) {
      const filter = filterFor(settings.filter, question);
      if (!filter) return undefined;
      const [entry, ...others] = await withConnection(server, signal, (client) =>
        search(client, settings, filter).catch(explained),
      );
      if (others.length > 0) throw new Error(`${others.length + 1} entries match one person`);
      if (!entry) return undefined;
      checkNames(entry, wantedBy(settings));
      return inStilesNames(entry, settings);
    },
  };
}

async function search(client: Client, settings: LdapSettings, filter: Filter): Promise<Entry[]> {
  const { bind, base } = settings;
  if (bind) await client.bind(bind.dn, bind.password);
  const wanted = wantedBy(settings);
  // With a sizeLimit, the library would hide that the server held further entries back.
  const { searchEntries } = await client.search(base, {
    scope: 'sub',
    filter,
    // An empty list would ask for all. 1.1 asks for none (RFC 4511, 4.5.1.8).
    attributes: wanted.length > 0 ? wanted : ['1.1'],
  });
  return searchEntries;
}

function wantedBy({ attributes, phone }: LdapSettings): string[] {
  return [...Object.values(attributes), ...(phone ? [phone] : [])];
}

/** Asked for `surname`, a server sends `sn`, and the entry would seem to lack it. */
function checkNames(entry: Entry, wanted: string[]): void {
  const typeOf = (name: string): string => name.toLowerCase().replace(/;.*/, '');
  const asked = ['dn', ...wanted.map(typeOf)];
  const unasked = Object.keys(entry).filter(
    (sent) => !asked.includes(typeOf(sent)) && valuesOf(entry, sent).length > 0,
  );
  const lacking = wanted.filter((name) => valuesOf(entry, name).length === 0);
  if (unasked.length > 0 && lacking.length > 0) {
    throw new Error(
      `it sent ${unasked.join(', ')} for one of ${lacking.join(', ')}: use the name that it sends`,
    );
  }
}

/** The library's message for a result is often no more than its code in hex. */
function explained(error: unknown): never {
  if (!(error instanceof ResultCodeError)) throw error;
  const result = error.name.replace(/Error$/, '');
  throw new Error(`it answered ${result} (${error.code})`, { cause: error });
}

/** An attribute that the entry lacks is empty, so that home's value cannot stand in for it. */
function inStilesNames(entry: Entry, { attributes, phone }: LdapSettings): object {
  const mapped = Object.entries(attributes).map(([name, ldapName]): [string, string[]] => [
    name,
    valuesOf(entry, ldapName),
  ]);
  const phones = phone === undefined ? undefined : valuesOf(entry, phone);
  return {
    attributes: Object.fromEntries(mapped),
    // Values have no order, so several are no number at all.
    phone: phones && (phones.length > 0 ? phones.join(' or ') : null),
  };
}

function valuesOf(entry: Entry, name: string): string[] {
  const wanted = name.toLowerCase();
  return Object.entries(entry).flatMap(([sent, values]) => {
    if (sent.toLowerCase().startsWith(`${wanted};range=`)) {
      throw new Error(`it sent only a part of the values of ${name}`);
    }
    if (sent.toLowerCase() !== wanted) return [];
    return [values].flat().map((value) => {
      if (typeof value !== 'string') throw new Error(`${name} is not text`);
      return value;
    });
  });
}
