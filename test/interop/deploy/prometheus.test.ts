import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { stringify } from 'yaml';
import { alerts, dashboardQueries, shippedPath } from '../../deploy/shipped.ts';
import { codeBlocks } from '../../support/documented.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { run } from '../packaging/checkout.ts';

const RULES = 'prometheus-alerts.yml';

async function promtool(command: string, input: string) {
  const directory = scratchDirectory();
  copyFileSync(shippedPath(RULES), join(directory, RULES));
  writeFileSync(join(directory, 'input.yml'), input);
  await run(['promtool', ...command.split(' '), 'input.yml'], directory).catch(
    ({ stdout, message }) => assert.fail(message + stdout),
  );
}

/** For each series: where it starts, and what it gains a minute. Some things fail on any day. */
const ORDINARY_DAY = {
  'up{job="stile"}': '1+0',
  'stile_refusals_total{cause="unavailable"}': '5+0',
  'stile_refusals_total{cause="internal"}': '0+0.1',
  'stile_refusals_total{cause="bad-answer",home="university"}': '0+0.5',
  'stile_refusals_total{cause="cancelled"}': '0+10',
  'stile_request_seconds_bucket{le="0.1"}': '0+99',
  'stile_request_seconds_bucket{le="5"}': '0+100',
  'stile_request_seconds_bucket{le="+Inf"}': '0+100',
  'stile_step_ups_total{outcome="passed"}': '0+100',
  'stile_step_ups_total{outcome="wrong-code"}': '0+3',
  'stile_sms_total{outcome="sent"}': '0+10',
  'stile_sms_total{outcome="limit"}': '0+0.1',
  'stile_notice_wait_seconds{channel="sms"}': '3600+0',
  'stile_key_days_left{use="saml-signing"}': '3000+0',
  'stile_metadata_refresh_failures{source="federation"}': '0+0',
  'stile_metadata_days_left{source="federation"}': '5+0',
  'stile_metadata_parties{source="federation"}': '5000+0',
  stile_reload_succeeded: '1+0',
  stile_reload_restart_keys: '0+0',
};

const TROUBLE = {
  StileDown: { 'up{job="stile"}': '0+0' },
  StileUnavailable: { 'stile_refusals_total{cause="unavailable"}': '0+1' },
  StileInternalErrors: { 'stile_refusals_total{cause="internal"}': '0+1' },
  StileSlow: { 'stile_request_seconds_bucket{le="0.1"}': '0+50' },
  StileHomeFailing: { 'stile_refusals_total{cause="home-unavailable",home="company"}': '0+1' },
  StileManyWrongCodes: { 'stile_step_ups_total{outcome="wait"}': '0+10' },
  StileSmsFailing: { 'stile_sms_total{outcome="timed-out"}': '0+1' },
  StileSmsLimitReached: { 'stile_sms_total{outcome="limit"}': '0+1' },
  StileNoticesWaiting: { 'stile_notice_wait_seconds{channel="mail"}': '0+60' },
  StileKeyExpiring: { 'stile_key_days_left{use="oidc-signing"}': '59+0' },
  StileMetadataNotRefreshed: { 'stile_metadata_refresh_failures{source="federation"}': '1+0.1' },
  StileMetadataExpiring: { 'stile_metadata_days_left{source="federation"}': '1+0' },
  StileMetadataMissing: {
    'stile_metadata_days_left{source="federation"}': '0+0',
    'stile_metadata_parties{source="federation"}': '0+0',
  },
  StileReloadFailed: { stile_reload_succeeded: '0+0' },
  StileRestartNeeded: { stile_reload_restart_keys: '1+0' },
};

function afterSevenHours(changes: object, firing: string[]) {
  return {
    interval: '1m',
    input_series: Object.entries({ ...ORDINARY_DAY, ...changes }).map(([series, values]) => ({
      series,
      values: `${values}x420`,
    })),
    promql_expr_test: [
      {
        expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
        eval_time: '7h',
        exp_samples: firing.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 })),
      },
    ],
  };
}

test("promtool accepts the guide's configuration, and the rules that it names", () =>
  promtool('check config', codeBlocks('deployment.md', 'Alerts and a dashboard')[1]));

test('no alert fires on an ordinary day, and each fires alone for its own trouble', () => {
  assert.deepEqual(
    Object.keys(TROUBLE),
    alerts.map(({ alert }) => alert),
  );
  const tests = [
    afterSevenHours({}, []),
    ...Object.entries(TROUBLE).map(([name, changes]) => afterSevenHours(changes, [name])),
  ];
  return promtool(
    'test rules',
    stringify({ rule_files: [RULES], evaluation_interval: '10m', tests }),
  );
});

test('the first failure at each of many services counts, but not what a gap in scraping hid', () => {
  const afterOneFailureEach = (up: string, firing: string[]) => ({
    ...afterSevenHours({}, firing),
    input_series: [
      { series: 'up{job="stile"}', values: up },
      ...['bad-answer', 'internal', 'unavailable'].flatMap((cause) =>
        Array.from({ length: 20 }, (_, service) => ({
          series: `stile_refusals_total{cause="${cause}",home="university",service="${service}"}`,
          values: `_x${400 + service} 1x20`,
        })),
      ),
    ],
  });
  const tests = [
    afterOneFailureEach('1x420', ['StileUnavailable', 'StileInternalErrors', 'StileHomeFailing']),
    afterOneFailureEach('_x419 1x1', []),
  ];
  return promtool('test rules', stringify({ rule_files: [RULES], tests }));
});

test("the dashboard's queries are valid PromQL", () => {
  const rules = dashboardQueries.map((expr, index) => ({ record: `panel:${index}`, expr }));
  return promtool('check rules', stringify({ groups: [{ name: 'dashboard', rules }] }));
});
