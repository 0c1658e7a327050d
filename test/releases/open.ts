import { createHash, createPrivateKey, sign } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import pg from 'pg';
import { CookieJar } from 'tough-cookie';
import { createApp } from '../../src/app.ts';
import { loadConfig } from '../../src/config/load.ts';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { freshDatabase } from '../support/database.ts';
import { capturedLog } from '../support/log.ts';
import { startWorld } from '../support/world.ts';
import { browsersIn, portsOf, stile, WORLD } from './cast.ts';
import { lastingServices, stoppingAtServices } from './services.ts';

const read = (version: string, file: string) =>
  readFileSync(join(import.meta.dirname, version, file));

export const keptBy = (version: string) => JSON.parse(read(version, 'kept.json').toString());

/** Today's Stile on what a release left: its `database` as it lay, or its `backup`. */
export async function openRelease(version: string, from: 'database' | 'backup') {
  const { secret, ports } = keptBy(version);
  const { url: databaseUrl, close } = await freshDatabase({ empty: true });
  await close();
  const world = await startWorld({ ...WORLD, app: false, database: { url: databaseUrl, secret } });
  try {
    const { services, entries } = await lastingServices(world);
    await world.restart({ services: entries });
    const moved = (bytes: Buffer) => withPorts(bytes.toString(), ports, portsOf(world));

    if (from === 'database') await load(databaseUrl, moved(read(version, 'database.sql')));
    else {
      const file = join(world.directory, 'backup.gz');
      writeFileSync(file, gzipSync(moved(gunzipSync(read(version, 'backup.gz')))));
      await stile(world, 'restore', file);
    }

    const surroundings = { databaseUrl, secret, clock: world.clock, log: capturedLog().log };
    const app = await createApp(loadConfig(world.configFile, process.env), surroundings);
    const server = await listenOnLoopback(app.handler);
    world.routeTo(server);
    const newBrowser = browsersIn(world);

    return {
      world,
      services,
      kept: JSON.parse(moved(read(version, 'kept.json'))),
      browserOf(username: string, cookies = []) {
        const jar = CookieJar.fromJSON({ ...new CookieJar().toJSON(), cookies });
        return stoppingAtServices(Object.assign(newBrowser(username), { jar }));
      },
      /** The release saw the code of this half minute, so the app begins with the next. */
      appWith(appSecret: string) {
        const app = authenticatorApp(appSecret, world.clock);
        app.code();
        return app;
      },
      async close() {
        await server.close();
        await app.close();
        await world.close();
      },
    };
  } catch (error) {
    await world.close();
    throw error;
  }
}

function withPorts(text: string, then: object, now: object) {
  const ports = new Map(Object.keys(then).map((name) => [then[name], now[name]]));
  return text.replace(
    /(?<=(?:localhost|127\.0\.0\.1)(?::|%3A))\d+/g,
    (port) => ports.get(port) ?? port,
  );
}

async function load(url: string, statements: string) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(statements).finally(() => client.end());
}

/** The authenticator that was enrolled. As a real one does, it names the user handle it was given. */
export function keptPasskey({ id, privateKey, userVerified, userHandle }) {
  const sha256 = (data) => createHash('sha256').update(data).digest();
  let counter = 0;
  return {
    get({ rpId, challenge }, origin: string) {
      const data = Buffer.from([...sha256(rpId), userVerified ? 5 : 1, 0, 0, 0, ++counter]);
      const clientData = Buffer.from(JSON.stringify({ type: 'webauthn.get', challenge, origin }));
      const key = createPrivateKey({ key: privateKey, format: 'jwk' });
      const response = {
        clientDataJSON: clientData.toString('base64url'),
        authenticatorData: data.toString('base64url'),
        signature: sign('sha256', Buffer.concat([data, sha256(clientData)]), key).toString(
          'base64url',
        ),
        userHandle,
      };
      return { id, rawId: id, type: 'public-key', clientExtensionResults: {}, response };
    },
  };
}
