import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { scratchDirectory } from '../../support/scratch.ts';
import { ROOT, run } from './checkout.ts';

const SECRETS = { POSTGRES_PASSWORD: 'p@ss/word', STILE_SECRET: 's'.repeat(32) };

async function composeConfig(variables: object) {
  const directory = scratchDirectory();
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

for (const name of Object.keys(SECRETS)) {
  test(`${name} has no default`, async () => {
    await assert.rejects(composeConfig({ ...SECRETS, [name]: '' }), /set it to/);
  });
}
