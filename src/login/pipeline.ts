import type { Response } from 'express';
import type { HomeAnswer } from './home-login.ts';
import type { Trip } from './home-organisation.ts';
import type { LoginRequest } from './login-request.ts';

/** What the protocols call. Each call ends by sending the browser on its next step. */
export interface Pipeline {
  /** Call on a GET, where the browser's cookies are seen. */
  begin(res: Response, request: LoginRequest): Promise<void>;
  /** The request to home with this ID, if it still waits for its answer. Looks at no cookie. */
  pendingTrip(id: string): Promise<Trip | undefined>;
  /** As `pendingTrip`, but throws unless the trip waits and this browser began its login. */
  ownTrip(res: Response, id: string): Promise<Trip>;
  /** Call on a GET. Uses the trip up, and throws unless this browser began its login. */
  homeAnswered(res: Response, tripId: string, answer: HomeAnswer): Promise<void>;
}
