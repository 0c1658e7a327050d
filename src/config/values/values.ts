import { isIP } from 'node:net';
import { z } from 'zod';

// A file's values, and those of variables, all arrive as text: only the schema knows that
// +15005550006 is no integer. Each error completes the sentence "It must …".

export const text = z.string().regex(/\S/, 'be some text').meta({ title: 'text' });

export const name = z
  .string()
  .regex(/^\w[\w.-]*$/, 'be made of letters, digits, "-", "_" and "."')
  .meta({ title: 'name' });

export const flag = z
  .union([z.boolean(), z.stringbool()], 'be true or false')
  .meta({ title: 'true or false' });

const numeric = z.union([z.number(), z.string().transform(Number)]);

export const count = numeric
  .pipe(
    z.custom<number>(
      (n) => Number.isInteger(n) && within(n, 1, 1e9),
      'be a whole number from 1 to 1000000000',
    ),
  )
  .meta({ title: 'number' });

export function numberFrom(least: number, most: number): z.ZodType<number, number | string> {
  return numeric
    .pipe(z.custom<number>((n) => within(n, least, most), `be a number from ${least} to ${most}`))
    .meta({ title: 'number' });
}

function within(value: unknown, least: number, most: number): boolean {
  return typeof value === 'number' && value >= least && value <= most;
}

export const email = z.email('be an e-mail address').meta({ title: 'e-mail address' });

const DOMAIN = /^(?=.{1,127}$)([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z]([a-z0-9-]*[a-z0-9])?$/;

export const domain = z
  .string()
  .toLowerCase()
  .regex(DOMAIN, 'be a domain, such as example.org')
  .meta({ title: 'domain' });

export const displayName = z
  .union(
    [
      text.transform((en) => ({ en })),
      z.record(z.string().regex(/^[a-z]{2,3}(-\w+)*$/), text, {
        error: ({ code }) =>
          code === 'invalid_key' ? 'stand under a language tag, such as en' : undefined,
      }),
    ],
    'be a name, or names by language: { en: Library, cs: Knihovna }',
  )
  .meta({ title: 'text, or texts by language' });

export const DEFAULT_LISTEN = '127.0.0.1:8080';
const LISTEN = /^(?:(?:\[(?<ipv6>[\da-f:.]+)\]|(?<host>[\w.-]+)):)?(?<port>\d{1,5})$/i;

export const listenAddress = z
  .union([z.string(), z.number().transform(String)])
  .transform((address) => {
    const { ipv6, host, port } = LISTEN.exec(address)?.groups ?? {};
    return { host: ipv6 ?? host ?? '127.0.0.1', port: Number(port) };
  })
  .refine(
    ({ port }) => port <= 65535,
    'be a host and a port, such as 127.0.0.1:8080 or "[::]:8080"',
  )
  .meta({ title: 'host:port' });

export const proxyAddress = z
  .string()
  .refine(
    (address) => ['loopback', 'linklocal', 'uniquelocal'].includes(address) || isNetwork(address),
    'be an IP address, a network such as 10.0.0.0/8, loopback, linklocal or uniquelocal',
  )
  .meta({ title: 'address' });

function isNetwork(network: string): boolean {
  const [, address = '', bits] = /^([^/%]+)(?:\/(\d+))?$/.exec(network) ?? [];
  const version = isIP(address);
  return version !== 0 && within(Number(bits ?? 1), 1, version === 4 ? 32 : 128);
}
