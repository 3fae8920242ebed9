#!/usr/bin/env node
// A bundle of its own, so that the large one need not be parsed to get this far.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runWithCodeCache } from './code-cache';

const bundle = join(__dirname, 'commands.js');

// Only the adapter keeps a cache: one made by a short command would hold little of its code.
if (process.argv[2] === '--dap') runWithCodeCache(bundle, join(__dirname, 'commands.cache'));
else createRequire(__filename)(bundle);
