import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import { startWorld } from '../support/world.ts';
import { alerts, dashboardQueries, shipped } from './shipped.ts';

const world = await startWorld({
  app: false,
  config: { metrics: { listen: '127.0.0.1:0' } },
  homes: { oidc: null },
  services: { oidc: null },
});
after(() => world.close());

// A counter is served only once it has counted something.
const stile = await world.serve();
world.routeTo(stile);
await world.enrolled();
await (await world.browser().logIn(world.services.saml, {}, { manual: true })).submit({}, 1);
const [, address] = await stile.prints(/"listen":"([^"]+)".*"msg":"serving metrics"/);
const served = (await (await fetch(`http://${address}/metrics`)).text()).split('\n');

const queries = [
  ...alerts.map(({ expr }) => expr),
  ...dashboardQueries,
  ...shipped('grafana-dashboard.json').match(/(?<=label_values\()\w+/g),
];

/** Any name that is neither a function nor an operator, with the conditions on its labels. */
function selectorsIn(query: string) {
  const bare = query.replace(/\b(by|on) \(.*?\)|\[.*?\]|\b(or|and|unless|offset)\b/g, '');
  const all = [...bare.matchAll(/\b([a-z]\w*)\b(?! *\()(?:\{(.*?)\})?/g)].map(
    ([, name, where = '']) => ({
      name,
      conditions: [...where.matchAll(/(\w+)[!=~]+"(.*?)"/g)].map(([, label, value]) => ({
        label,
        values: value.split('|'),
      })),
    }),
  );
  // Prometheus itself adds the metric `up` and the label `job`.
  return all.filter(({ name }) => name !== 'up');
}

const selectors = queries.flatMap(selectorsIn);
const conditions = selectors
  .flatMap(({ name, conditions }) => conditions.map((condition) => ({ name, ...condition })))
  .filter(({ label }) => label !== 'job');
const seriesOf = (name: string) => served.filter((line) => line.split(/[{ ]/)[0] === name);

test('every metric that the alerts and the dashboard name is one that Stile serves', () => {
  assert.ok(selectors.length > 20);
  assert.deepEqual(
    selectors.filter(({ name }) => seriesOf(name).length === 0),
    [],
  );
});

test('so is every label that they select by', () => {
  const isServed = ({ name, label }) => seriesOf(name).some((line) => line.includes(`${label}="`));
  assert.ok(conditions.length > 5);
  assert.deepEqual(
    conditions.filter((condition) => !isServed(condition)),
    [],
  );
});

test('so is every label that they group by, and it has a value', () => {
  const groupings = queries.flatMap((query) => {
    const labels = [...query.matchAll(/by \((.*?)\)/g)].flatMap(([, list]) => list.split(/, */));
    return selectorsIn(query).flatMap(({ name }) => labels.map((label) => ({ name, label })));
  });
  const hasValue = ({ name, label }) =>
    seriesOf(name).some((line) => new RegExp(`[{,]${label}="[^"]`).test(line));
  assert.ok(groupings.length > 10);
  assert.deepEqual(
    groupings.filter((grouping) => !hasValue(grouping)),
    [],
  );
});

test('every failure that they select is one that Stile has a page for', () => {
  const words = JSON.parse(readFileSync(new URL('../../views/locales/en.json', import.meta.url)));
  const keyOf = {
    stile_refusals_total: (cause) => `problem.${cause}.title`,
    stile_step_ups_total: (outcome) => `fault.${outcome}`,
    stile_sms_total: (outcome) => `fault.sms-${outcome}`,
  };
  const keys = conditions.flatMap(({ name, values }) =>
    values.filter((value) => !['passed', ''].includes(value)).map(keyOf[name]),
  );
  assert.deepEqual(
    keys.filter((key) => !(key in words)),
    [],
  );
});
