import type { Service } from '../../login/records/login-request.ts';
import type { Answer } from '../../login/records/outcome.ts';
import { sentTo, valuesOf } from '../../login/records/service.ts';
import { uriOf } from '../xml/attribute-names.ts';
import { BASIC_NAME_FORMAT, NAME_ID, URI_NAME_FORMAT } from '../xml/names.ts';
import { tag, type Tag } from '../xml/write.ts';

export function attributeStatement(answer: Answer, service: Service, issuer: string): Tag {
  const { personId, scopedId } = answer;
  const identifier = (name: string, value: string): Tag | undefined =>
    attributeTag({ name, saml: uriOf(name) }, [value]);
  const qualified = {
    Format: NAME_ID.persistent,
    NameQualifier: issuer,
    SPNameQualifier: service.id,
  };

  return tag(
    'saml:AttributeStatement',
    {},
    identifier(service.pairwise ? 'pairwise-id' : 'subject-id', scopedId),
    identifier('voPersonID', personId),
    identifier('eduPersonPrincipalName', scopedId),
    ...sentTo(service).map((sent) => {
      const values = valuesOf(sent, answer);
      const holdsNameId = sent.saml === uriOf('eduPersonTargetedID');
      return attributeTag(
        sent,
        holdsNameId ? values.map((value) => tag('saml:NameID', qualified, value)) : values,
      );
    }),
  );
}

function attributeTag(
  { name, saml }: { name: string; saml: string },
  values: (string | Tag)[],
): Tag | undefined {
  if (values.length === 0) return undefined;
  const isUri = URL.canParse(saml);
  return tag(
    'saml:Attribute',
    {
      Name: saml,
      NameFormat: isUri ? URI_NAME_FORMAT : BASIC_NAME_FORMAT,
      // Some toolkits go by the friendly name wherever there is one.
      FriendlyName: isUri ? name : undefined,
    },
    ...values.map((value) => tag('saml:AttributeValue', {}, value)),
  );
}
