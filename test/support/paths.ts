import { join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '..', '..');
const PROGRAMS = join(ROOT, 'test', 'programs');
export const DEMO = join(ROOT, 'examples', 'demo');
export const CACHE = join(ROOT, '.cache');
/** The built command. */
export const ANTUMBRA = join(ROOT, 'dist', 'antumbra.js');

/** A file under test/programs/; an absolute path stays as it is. */
export const programPath = (file: string): string => resolve(PROGRAMS, file);
