import assert from 'node:assert/strict';
import { chmodSync, existsSync, globSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { MINUTE } from '../../../src/platform/clock.ts';
import { stepUpInDemo } from '../../demo/visit.ts';
import { spawnStile } from '../../support/cli.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { startWorld } from '../../support/world.ts';
import { assertStepsUp, cleanCheckout, HOST_PATH, run, TRUSTING_HOMES } from './checkout.ts';

const checkout = await cleanCheckout();
const NPM_INSTALL = ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline'];

/** npm installs, builds and packs, and then unpacks some 10,000 files. */
const SLOW = { timeout: 15 * MINUTE };

const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

const SOURCES = {
  /** Without install scripts, so the embedded Postgres comes without its links. */
  async 'the tarball'() {
    await run(['npm', 'ci', '--no-audit', '--prefer-offline'], checkout);
    const packed = scratchDirectory();
    await run(['npm', 'pack', '--pack-destination', packed], checkout);
    const tarball = join(packed, readdirSync(packed)[0]);

    const files = (await run(['tar', '-tzf', tarball], packed)).trim().split('\n');
    const belongs =
      /^package\/(dist\/.*\.js|migrations\/.*\.sql|(views|docs|deploy|node_modules)\/.*|package\.json|[A-Z]+\.md|LICENSE)$/;
    assert.deepEqual(
      files.filter((file) => !belongs.test(file)),
      [],
    );
    return [tarball, '--ignore-scripts'];
  },
  async 'a git URL'() {
    const git = (...args) =>
      run(['git', '-c', 'user.name=Test', '-c', 'user.email=test@example.org', ...args], checkout);
    await git('init');
    await git('add', '.');
    await git('commit', '--no-gpg-sign', '--message', 'All');
    return [`git+${pathToFileURL(checkout)}`];
  },
};

for (const [source, prepare] of Object.entries(SOURCES)) {
  describe(`installed from ${source} in a closed directory, on the host's Node`, SLOW, () => {
    const directory = scratchDirectory();
    const command = [join(directory, 'node_modules', '.bin', 'stile')];
    const installed = join(directory, 'node_modules', 'stile-proxy');
    const env = { PATH: HOST_PATH, DATABASE_URL: undefined, STILE_SECRET: undefined };

    before(async () => {
      chmodSync(directory, 0o700);
      writeFileSync(join(directory, 'package.json'), '{}');
      await run([...NPM_INSTALL, ...(await prepare())], directory);
    }, SLOW);

    test('it has the docs and the files that they name', () => {
      const filesIn = (root: string) =>
        globSync(['*.md', '{docs,deploy}/**'], { cwd: root }).sort();
      assert.deepEqual(filesIn(installed), filesIn(checkout));
    });

    test('every library has the version that the tests ran on', () => {
      const needed = Object.entries(readJson(checkout, 'package-lock.json').packages).filter(
        ([path, { dev, optional, devOptional }]) => path && !dev && !optional && !devOptional,
      );
      assert.ok(needed.length > 100);
      assert.deepEqual(
        needed.map(([path]) => [path, readJson(installed, path, 'package.json').version]),
        needed.map(([path, { version }]) => [path, version]),
      );
    });

    test('stile serve reloads, and steps a login up on the embedded database', async (t) => {
      const world = await startWorld({ app: false, homes: TRUSTING_HOMES });
      t.after(() => world.close());
      const stile = await world.serve({ command, env, cwd: directory });
      world.routeTo(stile);
      stile.process.kill('SIGHUP');
      await stile.prints(/"msg":"reloaded"/);
      await assertStepsUp(world);

      assert.equal(await stile.stop(), 0);
      const cluster = join(world.directory, 'data', 'postgres');
      assert.deepEqual(
        ['PG_VERSION', 'postmaster.pid'].map((file) => existsSync(join(cluster, file))),
        [true, false],
      );
    });

    test('stile demo steps a login up', async (t) => {
      const demo = spawnStile(['demo', '--port', '0'], { command, env, cwd: directory });
      t.after(() => demo.stop());
      const [, address] = await demo.prints(/Open (http\S+)/);
      await stepUpInDemo(address);
      assert.equal(await demo.stop('SIGINT'), 0);
    });
  });
}
