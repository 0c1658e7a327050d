import type { XmlElement } from 'libxml2-wasm';
import { messageOf } from '../../../platform/problem.ts';
import { lifetimeOf, type Lifetime } from './lifetime.ts';
import { readIdpRole, readSpRole, type IdpRole, type SpRole } from './roles.ts';
import { attribute, select, texts } from '../../xml/xpath.ts';

/** Stored as JSON between runs: a change that older copies do not fit needs a new FORMAT in copies.ts. */
export interface Entity {
  entityId: string;
  categories: string[];
  wantsPairwiseId: boolean;
  idp?: IdpRole & Lifetime;
  sp?: SpRole & Lifetime;
}

/** An EntityDescriptor with its SAML 2 roles, not yet judged. */
export interface Descriptor {
  entityId: string;
  element: XmlElement;
  groups: XmlElement[];
  idp?: XmlElement;
  sp?: XmlElement;
}

const SAML2 = `contains(concat(" ", normalize-space(@protocolSupportEnumeration), " "),
  " urn:oasis:names:tc:SAML:2.0:protocol ")`;
const CATEGORY = 'http://macedir.org/entity-category';
const SUBJECT_ID_WANTED = 'urn:oasis:names:tc:SAML:profiles:subject-id:req';

/** Walks down through groups only, so an entity planted in a signature or extension is not met. */
export function descriptorsIn(element: XmlElement, groups: XmlElement[] = []): Descriptor[] {
  if (element.name === 'EntitiesDescriptor') {
    const members = select(element, '*[self::md:EntityDescriptor or self::md:EntitiesDescriptor]');
    return members.flatMap((member) => descriptorsIn(member, [...groups, element]));
  }
  const [idp] = select(element, `md:IDPSSODescriptor[${SAML2}]`);
  const [sp] = select(element, `md:SPSSODescriptor[${SAML2}]`);
  return [{ entityId: attribute(element, 'entityID') ?? '', element, groups, idp, sp }];
}

/** A role that cannot be used is skipped with a reason, and the entity's other role stays. */
export function readEntity(
  { entityId, element, groups, ...roles }: Descriptor,
  skip: (reason: string) => void,
): Entity | undefined {
  function usable<Role>(
    role: XmlElement | undefined,
    read: (role: XmlElement) => Role,
  ): (Role & Lifetime) | undefined {
    if (!role) return undefined;
    try {
      return { ...read(role), ...lifetimeOf(...groups, element, role) };
    } catch (error) {
      skip(`${role.name}: ${messageOf(error)}`);
      return undefined;
    }
  }

  const idp = usable(roles.idp, readIdpRole);
  const sp = usable(roles.sp, readSpRole);
  if (!idp && !sp) return undefined;
  return {
    entityId,
    categories: entityAttribute(element, CATEGORY),
    wantsPairwiseId: entityAttribute(element, SUBJECT_ID_WANTED).includes('pairwise-id'),
    idp,
    sp,
  };
}

function entityAttribute(entity: XmlElement, name: string): string[] {
  const attributes = 'md:Extensions/mdattr:EntityAttributes/saml:Attribute';
  return texts(entity, `${attributes}[@Name="${name}"]/saml:AttributeValue`);
}
