import { Counter, Histogram, Registry } from 'prom-client';
import { currentConcerns } from './reference.ts';

export interface Metrics {
  registry: Registry;
  logins: Counter<'protocol' | 'outcome' | 'service' | 'home'>;
  refusals: Counter<'cause' | 'service' | 'home'>;
  stepUps: Counter<'factor' | 'outcome'>;
  sms: Counter<'outcome'>;
  latency: Histogram<'route'>;
}

/** Names from the configuration alone, so that neither a stranger nor an aggregate adds series. */
export function partyLabels(): Record<'service' | 'home', string> {
  const { service, home } = currentConcerns();
  return {
    service: service?.federation ?? service?.name ?? '',
    home: home?.federation ?? home?.name ?? '',
  };
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const counter = <Label extends string>(
    name: string,
    help: string,
    labelNames: Label[],
  ): Counter<Label> => new Counter({ name, help, labelNames, registers: [registry] });

  return {
    registry,
    logins: counter('stile_logins_total', 'Logins ended, by the protocol of the service', [
      'protocol',
      'outcome',
      'service',
      'home',
    ]),
    refusals: counter('stile_refusals_total', 'Refusals and error pages', [
      'cause',
      'service',
      'home',
    ]),
    stepUps: counter('stile_step_ups_total', 'Second factors tried', ['factor', 'outcome']),
    sms: counter('stile_sms_total', 'Text messages', ['outcome']),
    latency: new Histogram({
      name: 'stile_request_seconds',
      help: 'Time taken to answer a request',
      labelNames: ['route'],
      registers: [registry],
    }),
  };
}
