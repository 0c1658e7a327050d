import assert from 'node:assert/strict';
import { test } from 'node:test';
import manifest from '../../package.json' with { type: 'json' };

test('the tarball bundles every dependency, since npm would install any other at its newest', () => {
  assert.deepEqual(manifest.bundleDependencies, Object.keys(manifest.dependencies));
});
