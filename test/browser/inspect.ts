import { globSync } from 'node:fs';
import { basename } from 'node:path';
import axe from 'axe-core';
import { VIEWS } from '../pages/catalogues.ts';

const PHONE = { width: 360, height: 640 };

export async function inspect(tour, checks, options = {}) {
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

export function pagesAt(pattern: string, exclude = []) {
  const views = globSync(pattern, { cwd: VIEWS, exclude }).map((file) => basename(file, '.ejs'));
  return views.filter((view) => view !== 'layout').sort();
}

export async function axeFaults(tab) {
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

export function layoutFaults(tab) {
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
