// Loaded into the adapter. At a signal it prints the bytes that survive a garbage collection.
/* eslint-disable @typescript-eslint/no-require-imports -- loaded by --require */
require('node:v8').setFlagsFromString('--expose-gc');
const collect = require('node:vm').runInNewContext('gc');

process.on('SIGUSR2', () => {
  // Dead buffers are freed in the background, and count until the next collection.
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  process.stderr.write(`heap ${heapUsed + external}\n`);
});
