import { parse } from 'yaml';
import { codeBlocks } from '../../support/documented.ts';

/** The part of stile.yaml that a recipe begins with, for a peer that runs at `url`. */
export function configOfRecipe(name: string, url = '', clientSecret = '') {
  const [yaml] = codeBlocks(`recipes/${name}.md`, 'At Stile');
  return parse(
    yaml
      .replaceAll(/https:\/\/(app\.example\.org|idp\.example\.edu)/g, url)
      .replace('${CLIENT_SECRET}', clientSecret),
  );
}
