import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { Router } from 'express';
import { brandStyle } from './brand-style.ts';

export interface Assets {
  /** Changes with the content, so that browsers may keep it for good. None if there is no such asset. */
  addressOf: (name: string) => string | undefined;
  router: Router;
}

interface Asset {
  extension: string;
  body: Buffer;
  version: string;
}

/** Reads `assets/` in each folder; a file of a later folder wins. */
export function loadAssets(
  baseUrl: string,
  viewFolders: string[],
  { logo, colour }: { logo?: string; colour?: string },
): Assets {
  const assets = new Map<string, Asset>();
  const add = (name: string, extension: string, body: Buffer): void => {
    const version = createHash('sha256').update(body).digest('hex').slice(0, 12);
    assets.set(name, { extension, body, version });
  };
  const addFile = (name: string, file: string): void =>
    add(name, extname(file), readFileSync(file));

  addFile('webauthn.js', webAuthnBundle());
  for (const folder of viewFolders.map((views) => join(views, 'assets')).filter(existsSync)) {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (!entry.isDirectory()) addFile(entry.name, join(folder, entry.name));
    }
  }
  if (logo) addFile('logo', logo);
  if (colour) add('brand.css', '.css', Buffer.from(brandStyle(colour)));

  return {
    addressOf(name) {
      const asset = assets.get(name);
      return asset && `${baseUrl}/assets/${name}?v=${asset.version}`;
    },
    router: Router().get('/assets/:name', (req, res, next) => {
      const asset = assets.get(req.params.name);
      if (!asset) {
        next();
        return;
      }
      // During an upgrade a replica may be asked for a version that it does not have.
      if (req.query.v === asset.version) res.set('Cache-Control', 'max-age=31536000, immutable');
      res.type(asset.extension).end(asset.body);
    }),
  };
}

/** The package ships this bundle, but does not export it. */
function webAuthnBundle(): string {
  const entry = createRequire(import.meta.url).resolve('@simplewebauthn/browser');
  return join(dirname(entry), '../dist/bundle/index.umd.min.js');
}
