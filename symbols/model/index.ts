export * from './code';
export type * from './debug-info';
export * from './location';
export type * from './program';
export type * from './types';
