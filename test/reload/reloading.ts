import { readFileSync, writeFileSync } from 'node:fs';
import { parse, stringify } from 'yaml';
import { eventually } from '../support/eventually.ts';
import { startReplica } from '../support/replicas.ts';

/** A real `stile serve` of this file, and the means to edit the file and send SIGHUP. */
export async function startReloading(file: string, options: object) {
  const usual = parse(readFileSync(file, 'utf8'));
  const stile = await startReplica(file, options);
  const logged = () =>
    stile
      .output()
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.startsWith('{'))
      .map((line) => JSON.parse(line));

  /** Resolves to the lines that the reload logged. Its last one says how it went. */
  async function hangUp() {
    const before = logged().length;
    stile.process.kill('SIGHUP');
    return eventually(() => {
      const lines = logged().slice(before);
      const end = lines.findIndex(({ msg }) => /^(not )?reloaded/.test(msg));
      if (end < 0) throw new Error(`no reload was logged:\n${stile.output()}`);
      return Object.assign(lines[end], { earlier: lines.slice(0, end) });
    });
  }

  return {
    ...stile,
    usual,
    logged,
    hangUp,
    /** Each call changes the file as it was at the start. */
    reloadWith(changes: object = {}) {
      writeFileSync(file, stringify({ ...usual, ...changes }));
      return hangUp();
    },
    async metric(series: string) {
      const { listen } = logged().find(({ msg }) => msg === 'serving metrics');
      const lines = (await (await fetch(`http://${listen}/metrics`)).text()).split('\n');
      const line = lines.find((one) => one.startsWith(`${series} `));
      return line && Number(line.split(' ').at(-1));
    },
  };
}
