import { buildGame } from './game';

export const HEAPS = 'memory/heaps.cpp';
export const COSTS = 'memory/costs.c';

export const buildHeaps = (flags: string[] = []) =>
  buildGame(HEAPS, { flags: ['-Wno-multichar', ...flags] });

export const buildCosts = (flags: string[] = []) =>
  buildGame(COSTS, {
    optimize: 2,
    flags: ['-DPART=3001', ...flags],
    modules: [{ name: 'enemy', sources: ['memory/enemy.c'] }],
  });
