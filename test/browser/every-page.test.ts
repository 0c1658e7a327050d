import assert from 'node:assert/strict';
import { test } from 'node:test';
import { tourDemo } from './demo-tour.ts';
import { axeFaults, inspect, layoutFaults, pagesAt } from './inspect.ts';
import { tourProduct } from './product-tour.ts';

test('every page of Stile passes axe in light and dark, and fits a phone', async () => {
  const { faults, visited } = await inspect(tourProduct, [axeFaults, layoutFaults]);
  assert.deepEqual(faults, []);
  assert.deepEqual(visited, pagesAt('**/*.ejs', ['parts', 'demo', 'admin']));
});

test('every page of Stile fits a phone in Czech', async () => {
  const { faults } = await inspect(tourProduct, [layoutFaults], { locale: 'cs' });
  assert.deepEqual(faults, []);
});

test('a newcomer with no phone gets through the demo, whose pages pass the same checks', async () => {
  const verdicts = [];
  const readVerdict = async (tab) => {
    verdicts.push(...(await tab.locator('.verdict').allInnerTexts()));
    return [];
  };
  const { faults, visited } = await inspect(tourDemo, [axeFaults, layoutFaults, readVerdict]);
  assert.deepEqual(verdicts, ['Logged in with MFA', 'Logged in with MFA', 'Not logged in']);
  assert.deepEqual(faults, []);
  assert.deepEqual(visited, pagesAt('demo/**/*.ejs'));
});
