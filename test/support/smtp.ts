import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';

/** A real SMTP server on loopback, which can go down and come back on its port. */
export async function startSmtp(options: object = {}) {
  let server;
  const smtp = {
    port: 0,
    received: [],
    /** Gives the answer to RCPT TO, as `[code, text]`, or nothing to accept. */
    refusal: (() => undefined) as (address: string) => [number, string] | undefined,
    /** While set, a message is read to its end and never answered. */
    onStall: undefined,
    url: (login = '') => `smtp://${login}127.0.0.1:${smtp.port}`,
    to: (address: string) => smtp.received.filter(({ envelope }) => envelope.includes(address)),

    async up() {
      server = new SMTPServer({
        authOptional: true,
        allowInsecureAuth: true,
        disableReverseLookup: true,
        disabledCommands: ['STARTTLS'],
        closeTimeout: 100,
        onRcptTo({ address }, _session, done) {
          const [responseCode, text] = smtp.refusal(address) ?? [];
          done(text && Object.assign(new Error(text), { responseCode }));
        },
        async onData(stream, session, done) {
          const message = await PostalMime.parse(await buffer(stream));
          if (smtp.onStall) return smtp.onStall(message);
          const envelope = session.envelope.rcptTo.map(({ address }) => address);
          smtp.received.push({ ...message, envelope });
          done();
        },
        ...options,
      });
      // A client that is killed resets its connection.
      server.on('error', () => undefined);
      const listener = server.listen(smtp.port, '127.0.0.1');
      await once(listener, 'listening');
      smtp.port = listener.address().port;
    },
    down: () => new Promise((resolve) => server.close(resolve)),
  };
  await smtp.up();
  return smtp;
}
