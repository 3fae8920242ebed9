// node run.mjs FOLDER ARGUMENT...: Windows' Node in that folder, on this process's stdio.
// Wine cannot use Unix pipes, so the streams go through loopback sockets, which relay.cjs joins.
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { WINDOWS_NODE, WINE_ENV } from './install.mjs';

const server = createServer({ allowHalfOpen: true }).listen(0, '127.0.0.1');
await once(server, 'listening');
const connections = on(server, 'connection');
const relay = fileURLToPath(new URL('relay.cjs', import.meta.url));
const request = JSON.stringify({ port: server.address().port, words: process.argv.slice(2) });
const wine = spawn('wine', [WINDOWS_NODE, `Z:${relay}`, Buffer.from(request).toString('hex')], {
  env: { ...process.env, ...WINE_ENV },
  stdio: 'ignore',
});
const exited = once(wine, 'exit');
const copies = [];
for (const output of [process.stdout, process.stderr]) {
  const { value: [socket] = [] } = await Promise.race([connections.next(), exited]);
  if (!socket) throw new Error('Wine ended before Node had started.');
  socket.on('error', () => undefined).pipe(output, { end: false });
  if (output === process.stdout) process.stdin.pipe(socket);
  copies.push(once(socket, 'end').catch(() => undefined));
}
const [[code]] = await Promise.all([exited, ...copies]);
process.stdout.write('', () => process.exit(code));
