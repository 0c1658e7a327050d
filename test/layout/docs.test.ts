import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

const ROOT = join(import.meta.dirname, '../..');
const pages = globSync(['*.md', 'docs/**/*.md'], { cwd: ROOT });

const exists = (path: string) => existsSync(join(ROOT, path));
const proseOf = (page: string) =>
  readFileSync(join(ROOT, page), 'utf8').replace(/^```.*?^```/gms, '');

function mentions(pattern: RegExp) {
  const found = pages.flatMap((page) =>
    (proseOf(page).match(pattern) ?? []).map((target) => ({ page, target })),
  );
  assert.ok(found.length > 0);
  return found;
}

/** As GitHub makes them from headings. */
function anchorsOf(page: string) {
  const headings = proseOf(page).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function leadsSomewhere({ page, target }) {
  const [path, anchor] = target.split('#');
  const file = path ? join(dirname(page), path) : page;
  return exists(file) && (!anchor || anchorsOf(file).includes(anchor));
}

test('every test that the threat model or another page names exists', () => {
  const missing = mentions(/(?<=`)test\/[\w./-]+(?=`)/g).filter(({ target }) => !exists(target));
  assert.deepEqual(missing, []);
});

test('every link between pages leads to a file and a heading that exist', () => {
  const broken = mentions(/(?<=\]\()(?!\w+:)[^)\s]+/g).filter((link) => !leadsSomewhere(link));
  assert.deepEqual(broken, []);
});
