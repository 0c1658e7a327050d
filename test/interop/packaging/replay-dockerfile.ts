import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, delimiter, dirname, join, posix } from 'node:path';
import { scratchDirectory } from '../../support/scratch.ts';
import { HOST_PATH, run } from './checkout.ts';

/**
 * Takes a Dockerfile's steps with no Docker engine: each stage is a directory, and the Node that
 * runs the tests stands in for the base image. An instruction that it does not know is an error.
 */
export async function replayDockerfile(context: string) {
  const read = (file: string) =>
    readFileSync(join(context, file), 'utf8')
      .replaceAll('\\\n', '')
      .split('\n')
      .filter((line) => line && !line.startsWith('#'));
  const [ignored, ...exceptions] = read('.dockerignore');
  if (ignored !== '*') throw new Error('.dockerignore must start by leaving everything out');

  const stages = {};
  let stage;
  const inside = (path: string, { root, workdir } = stage) =>
    join(root, posix.resolve(workdir, path));
  const fromContext = (path: string) => {
    if (!exceptions.includes(`!${path}`)) throw new Error(`.dockerignore leaves ${path} out`);
    return join(context, path);
  };

  const instructions = {
    FROM(text) {
      const [image, , name] = text.split(' ');
      if (parseInt(image.replace('node:', '')) !== parseInt(process.versions.node)) {
        throw new Error(`${image} is not the Node that runs the tests`);
      }
      stage = stages[name] = { root: scratchDirectory(), workdir: '/' };
      const bin = inside('/usr/local/bin');
      mkdirSync(bin, { recursive: true });
      stage.env = { PATH: [bin, dirname(process.execPath), HOST_PATH].join(delimiter) };
    },
    WORKDIR(text) {
      stage.workdir = text;
      mkdirSync(inside('.'), { recursive: true });
    },
    COPY(text) {
      const [, from, paths] = text.match(/^(?:--from=(\w+) )?(.*)/);
      const sources = paths.split(' ');
      const target = sources.pop();
      for (const source of sources) {
        const to = inside(target.endsWith('/') ? target + basename(source) : target);
        cpSync(from ? inside(source, stages[from]) : fromContext(source), to, {
          recursive: true,
          verbatimSymlinks: true,
        });
      }
    },
    RUN: (text) =>
      run(['sh', '-c', text.replace(/(?<=\s)\//g, `${stage.root}/`)], inside('.'), stage.env),
    ENV: (text) => Object.assign(stage.env, Object.fromEntries([text.split('=')])),
    USER: (text) => (stage.user = text),
    EXPOSE: (text) => (stage.port = text),
    HEALTHCHECK: (text) => (stage.healthCheck = JSON.parse(text.slice(text.indexOf('[')))),
    ENTRYPOINT: (text) => (stage.entrypoint = JSON.parse(text)),
    CMD: (text) => (stage.command = JSON.parse(text)),
  };
  for (const line of read('Dockerfile')) {
    const [, name, text] = line.match(/^(\w+) (.*)/);
    await instructions[name](text);
  }
  return { ...stage, inside };
}
