import type { Route } from '../route.ts';
import { ACCOUNT_ROUTES } from './account.ts';
import { FACTOR_ROUTES } from './factors.ts';
import { IDENTITY_ROUTES } from './identities.ts';
import { SEARCH_ROUTES } from './search.ts';
import { TOKEN_ROUTES } from './tokens.ts';

export const ROUTES: Route[] = [
  ...SEARCH_ROUTES,
  ...ACCOUNT_ROUTES,
  ...FACTOR_ROUTES,
  ...IDENTITY_ROUTES,
  ...TOKEN_ROUTES,
];
