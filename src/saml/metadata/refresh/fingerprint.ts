import { readFileSync, statSync } from 'node:fs';
import type { Source } from './sources.ts';

/** Differs whenever a feed that was made for the source could no longer stand for it. */
export function fingerprintOf({ name, terms, link, ownFile }: Source): unknown {
  return [
    name,
    terms,
    link.certificate && readOrNothing(link.certificate),
    ownFile && versionOf(link.metadata),
  ];
}

/** A file that cannot be read is reported by the feed that is then made for it. */
function readOrNothing(file: string): string | undefined {
  try {
    return readFileSync(file, 'base64');
  } catch {
    return undefined;
  }
}

function versionOf(file: string): unknown {
  const found = statSync(file, { throwIfNoEntry: false });
  return found && [found.ino, found.size, found.ctimeMs];
}
