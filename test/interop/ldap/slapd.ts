import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { eventually } from '../../support/eventually.ts';
import { scratchDirectory } from '../../support/scratch.ts';

export const BASE = 'dc=example,dc=org';
export const READER = { dn: `cn=stile,${BASE}`, password: 'a reader’s password' };
/** The server gives this one no more than one entry for a search. */
export const LIMITED_READER = { dn: `cn=limited,${BASE}`, password: 'limited' };

const TEXT =
  'EQUALITY caseIgnoreMatch SUBSTR caseIgnoreSubstringsMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15';

/** Debian's slapd on a loopback port of its own, with TLS under a private authority. */
export async function startSlapd(people: Record<string, Record<string, string | string[]>>) {
  const directory = scratchDirectory();
  const at = (name: string) => join(directory, name);
  makeCertificates(directory);
  mkdirSync(at('data'));
  writeFileSync(at('slapd.conf'), configuration(directory));
  writeFileSync(at('entries.ldif'), ldif(people));
  execFileSync('/usr/sbin/slapadd', ['-f', at('slapd.conf'), '-l', at('entries.ldif')]);

  const { port, close } = await listenOnLoopback(() => undefined);
  await close();
  const url = `ldaps://127.0.0.1:${port}`;
  // With -d it stays in the foreground.
  const server = spawn('/usr/sbin/slapd', ['-f', at('slapd.conf'), '-h', url, '-d', '0'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const ended = once(server, 'exit');
  await eventually(async () => {
    const probe = connect(port, '127.0.0.1');
    await once(probe, 'connect');
    probe.destroy();
  });
  return {
    url,
    ca: at('ca.crt'),
    freeze: () => server.kill('SIGSTOP'),
    thaw: () => server.kill('SIGCONT'),
    async stop() {
      server.kill('SIGKILL');
      await ended;
    },
  };
}

function makeCertificates(cwd: string) {
  const make = (name: string, more: string) => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
    const args = `req -x509 ${key} -days 2 -subj /CN=${name} -out ${name}.crt ${more}`;
    execFileSync('openssl', args.trim().split(' '), { cwd, stdio: 'pipe' });
  };
  make('ca', '');
  make('server', '-CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1');
}

function configuration(directory: string) {
  return `
include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
attributetype ( 1.3.6.1.4.1.5923.1.1.1.6 NAME 'eduPersonPrincipalName' ${TEXT} )
attributetype ( 1.3.6.1.4.1.5923.1.1.1.7 NAME 'eduPersonEntitlement' ${TEXT} )
modulepath /usr/lib/ldap
moduleload back_mdb
TLSCertificateFile ${directory}/server.crt
TLSCertificateKeyFile ${directory}/server.key

database mdb
suffix "${BASE}"
directory ${directory}/data
limits dn.exact="${LIMITED_READER.dn}" size=1
access to attrs=userPassword by anonymous auth
access to * by users read
`;
}

function ldif(people: object) {
  const reader = ({ dn, password }) => [
    dn,
    { objectClass: 'person', cn: dn.match(/=(\w+)/)[1], sn: 'Reader', userPassword: password },
  ];
  const objectClass = ['inetOrgPerson', 'extensibleObject'];
  const entries = [
    [BASE, { objectClass: ['dcObject', 'organization'], dc: 'example', o: 'Example' }],
    ...[READER, LIMITED_READER].map(reader),
    ...Object.entries(people).map(([uid, attributes]) => [
      `uid=${uid},${BASE}`,
      { objectClass, uid, cn: uid, sn: uid, ...attributes },
    ]),
  ];
  const lines = ([name, values]) =>
    [values].flat().map((value) => `${name}:: ${Buffer.from(value).toString('base64')}\n`);
  return entries
    .map(([dn, attributes]) => `dn: ${dn}\n${Object.entries(attributes).flatMap(lines).join('')}`)
    .join('\n');
}
