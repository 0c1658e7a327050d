import type { Command } from 'commander';
import { messageOf } from '../../platform/problem.ts';
import type { Metadata } from '../../saml/metadata/reading/document.ts';
import { hasExpired, refuseExpired } from '../../saml/metadata/reading/edition.ts';
import { timeText } from '../../platform/text/time-text.ts';
import { configOf } from '../options/config-option.ts';
import { withExistingDatabase } from '../with-database.ts';
import { printable, printJson, printLines } from '../terminal.ts';

interface InspectOptions {
  certificate?: string;
  allowSha1?: boolean;
  json?: boolean;
}

interface Summary extends Readonly<Metadata['counts']> {
  signature: 'verified' | 'not checked';
  validUntil: string | null;
  expired: boolean;
  /** Of a document with one entity. */
  entityId?: string;
  skipped: Metadata['skipped'];
}

export function addMetadataCommand(program: Command): void {
  const metadata = program.command('metadata').description('look at SAML metadata');
  metadata
    .command('inspect')
    .description('verify and summarise a metadata document')
    .argument('<file>', 'a file or a URL')
    .option('--certificate <file>', 'the certificate that must have signed it')
    .option('--allow-sha1', 'accept a signature made with SHA-1')
    .option('--json', 'print JSON')
    .action((file: string, options: InspectOptions) =>
      inspect(file, options).catch((error: unknown) => {
        throw new Error(printable(`${file}: ${messageOf(error)}`), { cause: error });
      }),
    );
  metadata
    .command('forget')
    .description('drop the last good copy, so that an older document is accepted after a restart')
    .argument('<source>', 'as `stile check` names it, such as federations.edugain')
    .action((source: string, _options, command: Command) => forget(source, command));
}

async function inspect(file: string, options: InspectOptions): Promise<void> {
  const { download } = await import('../../saml/metadata/refresh/download.ts');
  const { originOf } = await import('../../saml/metadata/refresh/sources.ts');
  const { certificate, allowSha1 = false } = options;
  const { metadata } = await download(originOf({ metadata: file, certificate, allowSha1 }));
  const summary = summaryOf(metadata, Date.now());
  if (options.json) printJson(summary);
  else printLines(linesOf(summary));
  // With a certificate the question is whether to trust the document, and not just what it holds.
  if (certificate !== undefined) refuseExpired(metadata.edition, Date.now());
}

function summaryOf({ edition, counts, entities, skipped }: Metadata, now: number): Summary {
  const expired = hasExpired(edition, now);
  const lapsed = entities
    .filter(({ idp = {}, sp = {} }) => !expired && (hasExpired(idp, now) || hasExpired(sp, now)))
    .map(({ entityId }) => ({ entityId, reason: 'its validUntil has passed' }));
  return {
    ...counts,
    signature: edition.signed ? 'verified' : 'not checked',
    validUntil: edition.validUntil === undefined ? null : timeText(edition.validUntil),
    expired,
    entityId: counts.entities === 1 ? entities[0]?.entityId : undefined,
    skipped: [...skipped, ...lapsed],
  };
}

function linesOf(summary: Summary): string[] {
  const { entityId, signature, validUntil, expired, skipped } = summary;
  return [
    ...(entityId === undefined ? [] : [`Entity ID:           ${entityId}`]),
    `Entities:            ${summary.entities}`,
    `Identity providers:  ${summary.identityProviders}`,
    `Services:            ${summary.services}`,
    `Signature:           ${signature}${signature === 'verified' ? '' : ' (give --certificate)'}`,
    `Valid until:         ${validUntil ?? 'not stated'}${expired ? ' (expired)' : ''}`,
    `Skipped:             ${skipped.length}`,
    ...skipped.map(({ entityId, reason }) => `  ${entityId || '(no ID)'}: ${reason}`),
  ];
}

async function forget(source: string, command: Command): Promise<void> {
  const { forgetCopy } = await import('../../saml/metadata/refresh/copies.ts');
  if (
    !(await withExistingDatabase(configOf(command), (database) => forgetCopy(database, source)))
  ) {
    throw new Error(
      `No copy of ${JSON.stringify(source)} is stored; \`stile check\` lists the sources.`,
    );
  }
  printLines([`Forgot the copy of ${source}. Restart every server that still holds it.`]);
}
