import assert from 'node:assert/strict';
import { globSync } from 'node:fs';
import { basename } from 'node:path';
import { test } from 'node:test';
import axe from 'axe-core';
import { VIEWS } from '../pages/catalogues.ts';
import { tourDemo } from './demo-tour.ts';
import { tourProduct } from './product-tour.ts';

const PHONE = { width: 360, height: 640 };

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

async function inspect(tour, checks, options = {}) {
  const faults = [];
  const visited = new Set();
  const look = async (tab, scene) => {
    // A pop-up has a size of its own.
    await tab.setViewportSize(PHONE);
    visited.add(await tab.getAttribute('main', 'data-page'));
    for (const check of checks) {
      faults.push(...(await check(tab)).map((fault) => `${scene}: ${fault}`));
    }
  };
  await tour(look, { viewport: PHONE, ...options });
  return { faults, visited: [...visited].sort() };
}

function pagesAt(pattern: string, exclude = []) {
  const views = globSync(pattern, { cwd: VIEWS, exclude }).map((file) => basename(file, '.ejs'));
  return views.filter((view) => view !== 'layout').sort();
}

async function axeFaults(tab) {
  await tab.evaluate(axe.source);
  const faults = [];
  for (const colorScheme of ['dark', 'light']) {
    await tab.emulateMedia({ colorScheme });
    const violations = await tab.evaluate(async () => {
      const rules = { 'target-size': { enabled: true } };
      return (await window.axe.run({ rules, preload: false })).violations;
    });
    for (const { id, nodes } of violations) {
      faults.push(...nodes.map(({ html }) => `${id} in ${colorScheme} at ${html}`));
    }
  }
  return faults;
}

function layoutFaults(tab) {
  return tab.evaluate(async () => {
    // By the next frame the browser has scrolled to the field that has the focus.
    await new Promise(requestAnimationFrame);
    const { scrollWidth, clientWidth, clientHeight } = document.documentElement;
    const alert = document.querySelector('[role=alert]')?.getBoundingClientRect();
    return [
      scrollWidth > clientWidth && `${scrollWidth} pixels wide`,
      alert && (alert.top < 0 || alert.bottom > clientHeight) && 'the alert is out of sight',
    ].filter(Boolean);
  });
}
