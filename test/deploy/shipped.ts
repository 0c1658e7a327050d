import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

export const shippedPath = (name: string) => join(import.meta.dirname, '../../deploy', name);
export const shipped = (name: string) => readFileSync(shippedPath(name), 'utf8');

export const alerts = parse(shipped('prometheus-alerts.yml')).groups.flatMap(({ rules }) => rules);

/** With Grafana's variables filled in. */
export const dashboardQueries = JSON.parse(shipped('grafana-dashboard.json'))
  .panels.flatMap(({ targets }) => targets)
  .map(({ expr }) => expr.replaceAll('$job', 'stile').replaceAll('$__rate_interval', '5m'));
