import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { faultsOf, load } from './config-file.ts';
import { PAGE, pageWithReference } from './reference.ts';

const page = readFileSync(PAGE, 'utf8');
const [example, wrongExample] = [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);

test('the reference is in step with the schema', async () => {
  assert.ok(page === (await pageWithReference()), 'Run `node test/config/reference.ts`.');
});

test("the page's example loads", () => {
  const env = {
    TWILIO_ACCOUNT_SID: 'AC1',
    TWILIO_AUTH_TOKEN: 'a',
    COMPANY_SECRET: 'b',
    PORTAL_SECRET: 'c',
  };
  const { identityProviders, services, federations } = load(example, env);
  assert.deepEqual([identityProviders.length, services.length, federations.length], [2, 2, 1]);
  assert.equal(identityProviders[1].oidc?.clientSecret, 'b');
});

test("the page's wrong example has the faults that it shows", () => {
  const faults = faultsOf(wrongExample);
  assert.ok(
    page.includes([`has ${faults.length} faults:`, ...faults].join('\n  ')),
    faults.join('\n'),
  );
});
