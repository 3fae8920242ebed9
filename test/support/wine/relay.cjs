// Runs under Wine: see run.mjs.
/* eslint-disable @typescript-eslint/no-require-imports -- it is CommonJS */
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { connect } = require('node:net');

async function main({ port, words: [cwd, ...args] }) {
  const sockets = [];
  while (sockets.length < 2) {
    sockets.push(connect({ port, host: '127.0.0.1', allowHalfOpen: true }));
    await once(sockets.at(-1), 'connect');
  }
  const child = spawn(process.execPath, args, { cwd });
  sockets[0].pipe(child.stdin).on('error', () => undefined);
  const copies = [child.stdout, child.stderr].map((from, index) =>
    once(from.pipe(sockets[index]), 'finish'),
  );
  const [[code]] = await Promise.all([once(child, 'exit'), ...copies]);
  process.exit(code);
}

main(JSON.parse(Buffer.from(process.argv[2], 'hex').toString()));
