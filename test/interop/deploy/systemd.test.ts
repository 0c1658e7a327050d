import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { shipped } from '../../deploy/shipped.ts';
import { scratchDirectory } from '../../support/scratch.ts';

// `verify` wants the command to exist, and Stile is not installed on this machine.
const unit = join(scratchDirectory(), 'stile.service');
writeFileSync(unit, shipped('stile.service').replace('=stile serve', `=${process.execPath} serve`));

const analyse = (...args) => spawnSync('systemd-analyze', [...args, unit], { encoding: 'utf8' });

test('systemd finds no fault in the unit, and no setting that it would ignore', () => {
  const { status, stderr } = analyse('verify');
  assert.doesNotMatch(stderr, /stile\.service/);
  assert.equal(status, 0, stderr);
});

test('systemd rates its exposure at no more than 2 of 10', () => {
  const { status, stdout } = analyse('security', '--offline=true', '--threshold=20');
  assert.equal(status, 0, stdout);
});
