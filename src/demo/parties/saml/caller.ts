import express from 'express';
import type { Credentials } from '../credentials.ts';
import { fieldsOf, sendBrowser, type PartySetup } from '../party.ts';
import { createSamlService, type SamlService } from './service.ts';

interface Calling {
  credentials: Credentials;
  authnClass: string;
  subjectFor(username: string): string;
}

/** A proxy that checks the password itself at its own address, and calls Stile for the second factor. */
export function createSamlCaller(setup: PartySetup & Calling): SamlService {
  const { site, url, authnClass } = setup;
  const caller = createSamlService({ ...setup, signsRequests: true, secondFactorOnly: true });

  site.get('/', (_req, res) => setup.show(res, 'caller-login', { action: url }));
  site.post('/', express.urlencoded(), async (req, res) => {
    const subject = setup.subjectFor(fieldsOf(req.body).username ?? '');
    sendBrowser(setup, res, await caller.request({ subject, classes: [authnClass] }));
  });
  return caller;
}
