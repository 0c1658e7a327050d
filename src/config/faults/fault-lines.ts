import { describeFault, pathText, type Fault } from './faults.ts';
import type { Assembled, Place } from '../files/includes.ts';

/** A demand that names another entry counts it among the included ones, as no reader would. */
const OTHER_ENTRY = /(?<=differ from )(\w+)\[(\d+)\]\.(\S+)/;

/** Each fault with its file and line: the main file's first, then those of the included files. */
export function faultLines(main: Place['yaml'], assembled: Assembled, faults: Fault[]): string[] {
  function asWritten(_: string, list: string, index: string, key: string): string {
    const { file, path } = assembled.placeOf([list, Number(index)]);
    return file ? `${key} in ${file}` : `${pathText(path)}.${key}`;
  }

  function lineOf(fault: Fault, { file = '', yaml, path }: Place): Line {
    const reworded = 'demand' in fault && { demand: fault.demand.replace(OTHER_ENTRY, asWritten) };
    const whole = file ? 'the entry' : undefined;
    const sentence = describeFault({ ...fault, ...reworded, path }, yaml.data, whole);
    const line = yaml.lineOf(path) ?? 0;
    const where = [file, line > 0 && `line ${line}`].filter(Boolean).join(', ');
    return { file, line, text: where ? `${where}: ${sentence}` : sentence };
  }

  const lines = [
    ...assembled.faults.map((fault) => lineOf(fault, { yaml: main, path: fault.path })),
    ...faults.map((fault) => lineOf(fault, assembled.placeOf(fault.path))),
  ].sort((one, other) => one.file.localeCompare(other.file) || one.line - other.line);
  return [...lines.map(({ text }) => text), ...assembled.unreadable];
}

interface Line {
  file: string;
  line: number;
  text: string;
}
