import { availableParallelism, cpus } from 'node:os';

export const percentile = (values: number[], share: number) =>
  values.toSorted((one, other) => one - other)[Math.ceil(share * values.length) - 1];

export const median = (values: number[]) => percentile(values, 0.5);

/** As Markdown, with the figures of every column but the first to the right. */
export function printTable([head, ...rows]: string[][]) {
  const rule = head.map((_, column) => (column === 0 ? '---' : '---:'));
  console.log([head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join(''));
}

export function printHardware() {
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}.`);
}
