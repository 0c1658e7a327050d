/** Control characters, and those that break a line or change the direction of writing. */
const STEERING = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Other people's text, made safe to print: what could steer a terminal shows as \uXXXX. */
export function printable(text: string): string {
  return text.replace(
    STEERING,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function printLines(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

/** The escapes of `printable` are JSON's too, so a reader gets the text unchanged. */
export function printJson(data: unknown): void {
  printLines(JSON.stringify(data, undefined, 2).split('\n'));
}

export function figure(number: number): string {
  return number.toLocaleString('en');
}

export function counted(number: number, noun: string): string {
  return `${figure(number)} ${noun}${number === 1 ? '' : 's'}`;
}
