import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ejs from 'ejs';
import type { Response, Router } from 'express';
import type { Browsers } from '../browser/browsers.ts';
import { currentReference } from '../reference.ts';
import { loadAssets } from './assets.ts';
import { loadCatalogue, type Translate } from './catalogue.ts';
import { inLanguage, type Localised } from './localised.ts';

const BUILT_IN_VIEWS = fileURLToPath(new URL('../../../views', import.meta.url));

export interface Branding {
  name: string;
  logo?: string;
  colour?: string;
  helpDesk: { email?: string; url?: string; phone?: string };
  /** A folder whose views, words and assets replace the built-in ones of the same name. */
  views?: string;
}

export interface Pages {
  /** Renders views/<view>.ejs inside the layout. */
  show(res: Response, view: string, data?: object): void;
  /** Has the browser post `fields` to another site, as SAML's POST binding and form_post do. */
  postOnward(res: Response, action: string, fields: Record<string, string | undefined>): void;
  /** Puts the languages that a service asked for ahead of the browser's, for this response. */
  preferLanguages(res: Response, languages: string[]): void;
  /** The words in this response's language. */
  words(res: Response): Translate;
  languageOf(res: Response): string;
  /** For what is said outside any response. English, if the language is not known. */
  wordsIn(language: string): Translate;
  assets: Router;
}

export function createPages(baseUrl: string, branding: Branding, browsers: Browsers): Pages {
  const folders = branding.views ? [BUILT_IN_VIEWS, branding.views] : [BUILT_IN_VIEWS];
  const catalogue = loadCatalogue(folders);
  const assets = loadAssets(baseUrl, folders, branding);
  const templates = new Map<string, ejs.TemplateFunction>();
  const preferred = new WeakMap<Response, string[]>();

  function template(view: string): ejs.TemplateFunction {
    const compiled = templates.get(view) ?? compileView(folders, view);
    templates.set(view, compiled);
    return compiled;
  }

  function languageOf(res: Response): string {
    const asked = preferred.get(res)?.map((tag) => tag.toLowerCase().replace(/-.*/, ''));
    const known = asked?.find((language) => catalogue.languages.includes(language));
    return known ?? (res.req.acceptsLanguages(catalogue.languages) || 'en');
  }

  function show(res: Response, view: string, data: object = {}): void {
    const language = languageOf(res);
    const shared = {
      ...data,
      baseUrl,
      branding,
      language,
      /** A view sets `page.title`, and may add to `page.scripts` or name another layout. */
      page: { name: basename(view), title: '', scripts: [], layout: 'layout' },
      reference: currentReference(),
      t: catalogue.translator(language),
      named: (names: Localised) => inLanguage(names, language),
      asset: assets.addressOf,
      formToken: () => browsers.formToken(res),
      part: (name: string, more?: object): string => template(name)({ ...shared, ...more }),
    };
    const content = shared.part(view);
    res.setHeader('Content-Type', 'text/html; charset=utf-8');
    res.end(shared.part(shared.page.layout, { content }));
  }

  return {
    show,
    postOnward: (res, action, fields) => show(res, 'post-onward', { action, fields }),
    preferLanguages: (res, languages) => preferred.set(res, languages),
    words: (res) => catalogue.translator(languageOf(res)),
    languageOf,
    wordsIn: (language) => catalogue.translator(language),
    assets: assets.router,
  };
}

function compileView(folders: string[], view: string): ejs.TemplateFunction {
  const filename = folders.map((folder) => join(folder, `${view}.ejs`)).findLast(existsSync);
  if (!filename) throw new Error(`there is no view ${view}`);
  return ejs.compile(readFileSync(filename, 'utf8'), { filename });
}
