import {
  attributeTable,
  MAIL_VERIFIED,
  type Attributes,
  type CustomAttribute,
  type AttributeDefinition,
} from '../records/attributes.ts';
import type { HomePolicy } from '../records/home-organisation.ts';

/** How one protocol's answer is read. */
interface Reader {
  /** The values under the names that homes usually give an attribute. */
  usual(definition: AttributeDefinition): string[];
  named(name: string): string[];
  /** Whether home says that the address under the usual name is verified. */
  mailVerified?: boolean;
}

/** What a home sent, by Stile's names. A name in its policy replaces the usual ones. */
export function readAttributes(
  { attributes: own = {} }: HomePolicy,
  custom: CustomAttribute[] | undefined,
  reader: Reader,
): Attributes {
  const attributes = new Map(
    attributeTable(custom)
      // Stile makes `voPersonExternalID` from the identifiers.
      .filter(({ name, issuedByStile }) => !issuedByStile && name !== 'voPersonExternalID')
      .map((definition) => {
        const sentAs = own[definition.name];
        const values = sentAs === undefined ? reader.usual(definition) : reader.named(sentAs);
        return [definition.name, values];
      }),
  );
  if (reader.mailVerified && (own.mail ?? 'email') === 'email')
    attributes.set(MAIL_VERIFIED, ['true']);

  // Home's own affiliation is an external one to Stile's services.
  const affiliations = ['eduPersonScopedAffiliation', 'voPersonExternalAffiliation'];
  attributes.set(
    'voPersonExternalAffiliation',
    affiliations.flatMap((name) => attributes.get(name) ?? []),
  );
  return Object.fromEntries(
    [...attributes]
      .filter(([, values]) => values.length > 0)
      .map(([name, values]) => [name, [...new Set(values)]]),
  );
}
