import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { jsonSchemaOf } from '../../scripts/generate/debuggers';
import { generatedFiles } from '../../scripts/generate/files';
import { ROOT } from '../support/paths';

describe('generated files', () => {
  it('are current', async () => {
    for (const [path, text] of await generatedFiles(ROOT)) {
      assert.ok(readFileSync(path, 'utf8') === text, `${path} is stale: run npm run generate`);
    }
  });

  it('describe every key', () => {
    const keys = { ...jsonSchemaOf('launch').properties, ...jsonSchemaOf('attach').properties };
    assert.ok('program' in keys);
    for (const [key, { description }] of Object.entries(keys)) assert.ok(description, key);
  });
});
