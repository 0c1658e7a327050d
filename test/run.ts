// node test/run.ts [files or folders] [--options of node --test]
// Runs the tests against one embedded Postgres, which lives only as long as the run.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  globSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import pg from 'pg';
import { MINUTE } from '../src/platform/clock.ts';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';

const NEED_DEBIAN_PACKAGES = ['browser', 'interop'];
/** Real servers and real outages take their time, so they are a suite of their own. */
const SLOW_BY_NATURE = ['faults'];

const options = process.argv.slice(2).filter((argument) => argument.startsWith('--'));
const paths = process.argv.slice(2).filter((argument) => !argument.startsWith('--'));
const files =
  paths.length > 0
    ? paths.flatMap((path) => testsAt(path))
    : testsAt(import.meta.dirname, [...NEED_DEBIAN_PACKAGES, ...SLOW_BY_NATURE]);
const needsDebian = files.some((file) =>
  NEED_DEBIAN_PACKAGES.some((name) => resolve(file).startsWith(join(import.meta.dirname, name))),
);
// One more than there are cores, because some tests wait for real time to pass.
const concurrency = Number(
  options.join(' ').match(/--test-concurrency=(\d+)/)?.[1] ??
    Math.min(availableParallelism() + (needsDebian ? 0 : 1), 4),
);
const inLanes = !needsDebian && files.length > concurrency;

const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => interrupted.abort());

const scratch = mkdtempSync(join(tmpdir(), 'stile-test-'));
try {
  const postgres = await openEmbeddedPostgres(join(scratch, 'data'));
  try {
    await giveUpDurability(postgres.url);
    process.exitCode = interrupted.signal.aborted ? 130 : await runTests(postgres);
  } finally {
    await postgres.close();
  }
} finally {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
}

function testsAt(path: string, exclude: string[] = []) {
  if (existsSync(path) && statSync(path).isFile()) return [path];
  const found = globSync('**/*.test.ts', { cwd: path, exclude }).map((file) => join(path, file));
  if (found.length > 0) return found.sort();
  console.error(`There are no tests at ${path}.`);
  process.exit(1);
}

/** Node starts a process for each file that it is given, so each lane is a file. */
function writeLanes() {
  const lane = JSON.stringify(import.meta.resolve('./support/lane.ts'));
  const source = `import { runLane } from ${lane};\nawait runLane(${JSON.stringify(files)});\n`;
  return Array.from({ length: concurrency }, (_, index) => {
    const file = join(scratch, `lane-${index + 1}.test.ts`);
    writeFileSync(file, source);
    return file;
  });
}

/** Tests that stop Postgres start one of their own. */
async function giveUpDurability(url: string) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query('ALTER SYSTEM SET fsync = off');
  await client.query('ALTER SYSTEM SET full_page_writes = off');
  await client.query('SELECT pg_reload_conf()');
  await client.end();
}

async function runTests({ url, secret }) {
  const countFile = join(scratch, 'count');
  const runner = spawn(
    process.execPath,
    [
      '--test',
      `--test-concurrency=${concurrency}`,
      `--test-timeout=${5 * MINUTE}`,
      `--import=${import.meta.resolve('./support/leak-guard.ts')}`,
      '--test-reporter=spec',
      '--test-reporter-destination=stdout',
      `--test-reporter=${import.meta.resolve('./support/count-reporter.ts')}`,
      `--test-reporter-destination=${countFile}`,
      ...options,
      ...(inLanes ? writeLanes() : files),
    ],
    {
      // In a process group of its own, so that whatever the tests leave running can be ended.
      detached: true,
      stdio: ['ignore', 'inherit', 'inherit'],
      env: {
        ...process.env,
        NODE_TEST_CONTEXT: undefined,
        NODE_COMPILE_CACHE: join(import.meta.dirname, '../node_modules/.cache/tests'),
        DATABASE_URL: undefined,
        STILE_SECRET: undefined,
        STILE_TEST_RUN: JSON.stringify({ url, secret, scratch }),
      },
    },
  );
  interrupted.signal.onabort = () => endGroup(runner.pid);
  const [status] = await once(runner, 'exit');
  endGroup(runner.pid);

  if (interrupted.signal.aborted) return 130;
  if (status !== 0) return 1;
  if (readFileSync(countFile, 'utf8') !== '') return 0;
  console.error('No test was run.');
  return 1;
}

function endGroup(leader: number) {
  try {
    process.kill(-leader, 'SIGTERM');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
