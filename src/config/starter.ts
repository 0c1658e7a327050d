const JSON_SCHEMA = new URL('../../docs/stile.schema.json', import.meta.url);

/** What `stile init` writes. It works as it is, and so does each part that is commented out. */
export const STARTER = `# yaml-language-server: $schema=${JSON_SCHEMA.href}
# Stile's configuration. docs/configuration.md has every key.
# Paths are relative to this file. \${NAME} reads a variable, or the file that NAME_FILE names.

# Settle these two before real users come: passkeys and identifiers depend on them.
baseUrl: http://localhost:8080 # where browsers reach Stile; https, unless on loopback
scope: example.org # your domain; users are known to services as <id>@<scope>

listen: 127.0.0.1:8080
dataDir: data # the embedded database, unless DATABASE_URL is set

# A code by SMS to a trusted phone unlocks a user's first factor.
# For real messages: provider twilio, with accountSid, authToken and from.
sms:
  provider: outbox # for trials: appends each message to this file
  file: sms.jsonl

# Users are told of every change by SMS, and with this by e-mail too.
# mail: { url: '\${SMTP_URL}', from: login@example.org }

# A password and a swapped SIM, or one phished code, get less far. See docs/enrolment.md.
enrolment:
  strict: true

# Where users log in. Give a SAML one <baseUrl>/saml/sp/metadata,
# and an OIDC one the redirect URI <baseUrl>/oidc/callback/<name>.
identityProviders:
#  - name: university
#    saml:
#      metadata: https://idp.example.edu/metadata # a URL or a file
#  - name: company
#    oidc:
#      issuer: https://id.example.com
#      clientId: stile
#      clientSecret: \${COMPANY_SECRET}

# What they log in to. Give a SAML one <baseUrl>/saml/idp/metadata,
# and an OIDC one the issuer <baseUrl>/oidc.
services:
#  - name: wiki
#    require: mfa # for a service that cannot ask
#    saml:
#      metadata: https://wiki.example.org/Shibboleth.sso/Metadata
#  - name: portal
#    oidc:
#      clientId: portal
#      clientSecret: \${PORTAL_SECRET}
#      redirectUris: [https://portal.example.org/callback]
`;
