import { Counter, Histogram, Registry } from 'prom-client';

export interface Metrics {
  registry: Registry;
  logins: Counter<'protocol' | 'outcome'>;
  refusals: Counter<'cause'>;
  stepUps: Counter<'factor' | 'outcome'>;
  sms: Counter<'outcome'>;
  latency: Histogram<'route'>;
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
    ]),
    refusals: counter('stile_refusals_total', 'Refusals and error pages', ['cause']),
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
