import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { codeBlocks } from '../../support/documented.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { ROOT, run } from './checkout.ts';

const SECRETS = { POSTGRES_PASSWORD: 'p@ss/word', STILE_SECRET: 's'.repeat(32) };

async function composeConfig(variables: object, override = undefined) {
  const directory = scratchDirectory();
  if (override) writeFileSync(join(directory, 'docker-compose.override.yml'), override);
  copyFileSync(join(ROOT, 'docker-compose.yml'), join(directory, 'docker-compose.yml'));
  writeFileSync(
    join(directory, '.env'),
    Object.entries(variables)
      .map((entry) => entry.join('='))
      .join('\n'),
  );
  return parse(
    await run(['docker-compose', 'config'], directory, { POSTGRES_PASSWORD: undefined }),
  );
}

test('the compose file is valid, gives both sides one password, and keeps Postgres to itself', async () => {
  const {
    services: { stile, postgres },
    volumes,
  } = await composeConfig(SECRETS);
  assert.equal(stile.environment.STILE_SECRET, SECRETS.STILE_SECRET);
  assert.equal(stile.environment.PGPASSWORD, SECRETS.POSTGRES_PASSWORD);
  assert.equal(postgres.environment.POSTGRES_PASSWORD, SECRETS.POSTGRES_PASSWORD);
  assert.equal(postgres.ports, undefined);
  assert.match(JSON.stringify(postgres.volumes), /postgres.*\/var\/lib\/postgresql/);
  assert.ok('postgres' in volumes);
});

test("the guide's override adds to the variables, and its CA is in the mounted folder", async () => {
  const heading = 'An outbound proxy, a private CA and your own variables';
  const [override] = codeBlocks('deployment.md', heading);
  const { services } = await composeConfig({ ...SECRETS, PORTAL_SECRET: 'mine' }, override);
  const { STILE_SECRET, PORTAL_SECRET, NODE_EXTRA_CA_CERTS } = services.stile.environment;
  assert.deepEqual([STILE_SECRET, PORTAL_SECRET], [SECRETS.STILE_SECRET, 'mine']);
  assert.ok(services.stile.volumes[0].includes(`/config:${dirname(NODE_EXTRA_CA_CERTS)}:`));
});

for (const name of Object.keys(SECRETS)) {
  test(`${name} has no default`, async () => {
    await assert.rejects(composeConfig({ ...SECRETS, [name]: '' }), /set it to/);
  });
}
