import type { DeskParts } from '../../help-desk/parts.ts';
import type { LoginParts } from '../../login/pipeline/parts.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { CustomAttribute } from '../../login/records/attributes.ts';
import type { SamlEntities } from '../../saml/metadata/entities.ts';

/** What the console works with. It keeps nothing else that the configuration decides. */
export interface ConsoleParts extends LoginParts {
  desk: DeskParts;
  pipeline: Pipeline;
  entities: SamlEntities;
  /** The operator's own. */
  attributes: CustomAttribute[];
  /** The folder of `branding.views`. */
  views: string | undefined;
}
