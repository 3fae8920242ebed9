// The profiler, on a program whose costs are known.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { buildCosts } from '../../../test/support/memory';
import { temporaryFolder } from '../../../test/support/processes';
import type { Session } from '../../../test/support/session';
import { type Measurement, median } from '../case';
import { onRunningGame, speedOf } from '../speed';

const SHARES = { physics: 60, draw: 30, 'think [enemy]': 10 };
const SECONDS = 8;
const path = () => join(temporaryFolder(), 'game.cpuprofile');

async function onGame<T>(unthrottled: boolean, work: (session: Session) => Promise<T>): Promise<T> {
  return onRunningGame((await buildCosts()).elf, { unthrottled, transport: 'tcp' }, work);
}

async function sample(session: Session): Promise<Measurement[]> {
  const file = path();
  await session.request('antumbra/startProfile', {});
  await delay(1000 * SECONDS);
  const { samples } = await session.request('antumbra/stopProfile', { path: file });
  const { nodes } = JSON.parse(readFileSync(file, 'utf8'));
  const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
  const hitsUnder = (node): number =>
    node.hitCount + sum(node.children.map((id) => hitsUnder(nodes[id - 1])));
  const errors = Object.entries(SHARES).map(([name, share]) => {
    const hits = sum(nodes.filter((node) => node.callFrame.functionName === name).map(hitsUnder));
    return Math.abs((100 * hits) / samples - share);
  });
  return [
    {
      work: 'The profiler takes',
      value: samples / SECONDS,
      unit: 'samples a second',
      atLeast: 500,
    },
    { work: 'Its worst share is off by', value: Math.max(...errors), unit: 'points', atMost: 3 },
  ];
}

async function slowdown(session: Session): Promise<number> {
  const [slowdowns, file] = [[] as number[], path()];
  while (slowdowns.length < 20) {
    const alone = await speedOf(session);
    await session.request('antumbra/startProfile', {});
    slowdowns.push(100 * (1 - (await speedOf(session)) / alone));
    await session.request('antumbra/stopProfile', { path: file });
  }
  return median(slowdowns);
}

export default async function profile(): Promise<Measurement[]> {
  return [
    ...(await onGame(false, sample)),
    {
      work: 'It slows a game at full speed by',
      value: await onGame(false, slowdown),
      unit: '%',
      atMost: 10,
    },
    {
      work: 'And an unthrottled game by',
      value: await onGame(true, slowdown),
      unit: '%',
    },
  ];
}
