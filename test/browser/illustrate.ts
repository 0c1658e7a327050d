// node test/run.ts test/browser/illustrate.ts
// Takes the pictures in docs/images. Their keys and codes belong to a database that is thrown away.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { tourConsole } from './console-tour.ts';
import { tourProduct } from './product-tour.ts';

const IMAGES = join(import.meta.dirname, '../../docs/images');
const LARGEST = 100_000;

/** By the scene of the tour. */
const PICTURES = {
  organisation: { name: 'organisation', width: 360 },
  'send-sms': { name: 'send-sms', width: 360 },
  'choose-factor': { name: 'choose-factor', width: 360 },
  'enrol-totp': { name: 'step-up', width: 720 },
  'new-codes': { name: 'recovery-codes', width: 560 },
  'challenge-totp': { name: 'challenge-totp', width: 360 },
  'challenge-passkey': { name: 'challenge-passkey', width: 360 },
  'link-identity': { name: 'link-identity', width: 360 },
  account: { name: 'account', width: 560 },
};

test('the pictures of the docs are taken, and are small', async () => {
  const taken = [];
  await tourProduct(async (tab, scene) => {
    if (!PICTURES[scene]) return;
    const { name, width } = PICTURES[scene];
    await tab.setViewportSize({ width, height: 400 });
    const png = await tab.screenshot({ path: join(IMAGES, `${name}.png`), fullPage: true });
    assert.ok(png.length < LARGEST, `${name}.png has ${png.length} bytes`);
    taken.push(scene);
  });
  assert.deepEqual(taken.sort(), Object.keys(PICTURES).sort());
});

test('the pictures of the console are taken', async () => {
  const heights = { overview: 1010, reference: 640, person: 900, confirm: 560 };
  await tourConsole(async (tab, scene) => {
    if (!heights[scene]) return;
    await tab.setViewportSize({ width: 1040, height: heights[scene] });
    await tab.screenshot({ path: join(IMAGES, `console-${scene}.png`) });
  });
});
