import { readdirSync, readFileSync } from 'node:fs';

/** The most memory that a live process and its descendants have each held, in MB. Linux only. */
export function peakMemoryMb(pid: number): number {
  const kilobytes = /^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  const children = readdirSync(`/proc/${pid}/task`)
    .flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' '))
    .filter(Boolean);
  return children.reduce((sum, child) => sum + peakMemoryMb(+child), Number(kilobytes) / 1024);
}
