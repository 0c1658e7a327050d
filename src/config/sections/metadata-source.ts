import { file, fileOrUrl } from '../values/paths.ts';
import { flag, text } from '../values/values.ts';

export const allowSha1 = flag.default(false).describe('Accept its signatures made with SHA-1.');

/** Where one SAML party's metadata comes from. */
export const metadataSource = {
  metadata: fileOrUrl.describe('Its metadata. A URL is refreshed; plain http needs `certificate`.'),
  certificate: file.optional().describe('The certificate whose key must have signed the metadata.'),
  entityId: text.optional().describe('Which entity is meant, if the metadata has several.'),
  allowSha1,
};
