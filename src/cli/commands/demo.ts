import { InvalidArgumentError, type Command } from 'commander';
import { onStopSignal } from '../stop-signal.ts';

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .description('try Stile with stand-in services, organisations and a phone')
    .option(
      '--port <number>',
      'the port to use on this machine; 0 takes a free one',
      parsePort,
      8080,
    )
    .action(async ({ port }: { port: number }) => {
      const stopSignal = new Promise((resolve) => onStopSignal(resolve));
      console.log('Starting the demo…');
      const { runDemo } = await import('../../demo/demo.ts');
      await runDemo(port, async (address) => {
        console.log(`\n  Open ${address}\n\nCtrl-C stops it. Nothing is kept.`);
        await stopSignal;
      });
    });
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a number up to 65535.');
}
