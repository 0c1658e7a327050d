import express, { Router } from 'express';
import { z } from 'zod';

export const OWN_VALUES = 'urn:geant:stile.example:';
export const LAB = `${OWN_VALUES}group:lab`;

/** Staff cannot enrol by a number that home sends, so `alice` has hers here. */
const PEOPLE = new Map<string, object>([
  ['alice', { attributes: { eduPersonEntitlement: [LAB] }, phone: '+447700900001' }],
  ['expired', { deny: 'Your membership of the project has expired.' }],
]);

const question = z.object({ identifiers: z.array(z.object({ value: z.string() })) });

/** A directory over HTTP. A real one must go by the home too: here one name is one person. */
export const directoryRoutes = Router().post('/directory', express.json(), (req, res) => {
  const [best] = question.parse(req.body).identifiers;
  const [name = ''] = best?.value.split('@') ?? [];
  const entry = PEOPLE.get(name);
  if (entry) res.json(entry);
  else res.sendStatus(404);
});
