import type { HomeSide } from './home-organisation.ts';
import type { ServiceSide } from './outcome.ts';

/** The protocols, by name. They call the pipeline and it calls them, so they are added afterwards. */
export interface Sides {
  homes: Map<string, HomeSide>;
  services: Map<string, ServiceSide>;
}

export function sideFor<Side>(sides: Map<string, Side>, protocol: string): Side {
  const side = sides.get(protocol);
  if (!side) throw new Error(`nothing speaks the protocol ${protocol}`);
  return side;
}
