// That each costly answer is dealt with, and leaves nothing behind. bench/xml-cost.ts times them.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { diag } from 'libxml2-wasm';
import { fetchStileMetadata } from '../../src/demo/parties/saml/metadata.ts';
import { fuzzCases } from '../support/fuzzing.ts';
import { startWorld } from '../support/world.ts';
import { costlyAnswer, costlyShapes } from './costly-xml.ts';
import { fromBase64, toBase64 } from './edits.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: { oidc: null },
  config: { limits: { loginsPerMinute: 100_000, refusalsPerMinute: 100_000 } },
});
after(() => world.close());
const home = world.homes.saml;
const stile = await fetchStileMetadata(`${world.baseUrl}/saml/sp/metadata`);
const keys = { ...home.credentials, encryptFor: stile.certificates('encryption')[0] };

test('a costly answer is accepted or refused, and no tree of it stays in memory', async (t) => {
  diag.configure({ enabled: true });
  const browser = world.browser(world.person(home));
  const statuses = { 303: 0, 400: 0, 413: 0 };
  for (const shape of fuzzCases(costlyShapes, 30)) {
    world.reset();
    home.behaviour = { sign: 'none' };
    const { next } = await browser.logIn(world.services.saml, {}, { stopAt: '/saml/sp/acs' });
    const xml = costlyAnswer(fromBase64(next.fields.SAMLResponse), shape, keys);
    const { status } = await browser.send(
      { ...next, fields: { SAMLResponse: toBase64(xml) } },
      { stopAt: '/continue' },
    );
    assert.ok(status in statuses, `${status} for ${JSON.stringify(shape)}`);
    assert.deepEqual(diag.report().XmlDocument, undefined, JSON.stringify(shape));
    statuses[status]++;
  }
  t.diagnostic(`answers by status: ${JSON.stringify(statuses)}`);
  assert.ok(
    Object.values(statuses).every((count) => count > 0),
    JSON.stringify(statuses),
  );
});
