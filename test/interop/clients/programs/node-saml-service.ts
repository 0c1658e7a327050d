// An express application that logs in with node-saml. Its key and certificate are in the working directory.
import { readFileSync } from 'node:fs';
import { SAML, SamlStatusError, ValidateInResponseTo } from '@node-saml/node-saml';
import express from 'express';
import { listenOnLoopback } from '../../../../src/demo/parties/listen.ts';

const { STILE } = process.env;
const MFA = 'https://refeds.org/profile/mfa';

const app = express();
const URL = `http://127.0.0.1:${(await listenOnLoopback(app)).port}`;
const key = readFileSync('key.pem', 'utf8');
const stileMetadata = await (await fetch(`${STILE}/saml/idp/metadata`)).text();
const stileCertificates = [...stileMetadata.matchAll(/X509Certificate>([^<]+)</g)].map(
  ([, certificate]) => certificate,
);

const saml = new SAML({
  issuer: `${URL}/metadata`,
  callbackUrl: `${URL}/acs`,
  entryPoint: `${STILE}/saml/idp/sso`,
  idpCert: stileCertificates,
  decryptionPvk: key,
  authnContext: [MFA],
  validateInResponseTo: ValidateInResponseTo.always,
});

app.get('/metadata', (_req, res) => {
  res.send(saml.generateServiceProviderMetadata(readFileSync('certificate.pem', 'utf8')));
});

app.get('/login', async (_req, res) => {
  res.redirect(await saml.getAuthorizeUrlAsync('', undefined, {}));
});

app.post('/acs', express.urlencoded(), async (req, res) => {
  const { profile } = await saml.validatePostResponseAsync(req.body);
  const [statement] = profile.getAssertion().Assertion.AuthnStatement;
  const authnClass = statement.AuthnContext[0].AuthnContextClassRef[0]._;
  if (authnClass !== MFA) return res.sendStatus(403);
  res.json({ authnClass, subject: profile.nameID, mail: profile.mail });
});

app.use((error, _req, res, next) => {
  if (!(error instanceof SamlStatusError)) return next(error);
  res.status(401).json({ error: error.xmlStatus });
});

console.log(URL);
