// Outlives a test run, however that ends, to clear up after it. Each line of input is the whole
// list of what is left to clear.
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';

let last = '{"processes": [], "folders": []}';
for await (const line of createInterface({ input: process.stdin })) last = line;

const { processes, folders } = JSON.parse(last);
for (const id of processes) {
  try {
    process.kill(id, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}
for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
