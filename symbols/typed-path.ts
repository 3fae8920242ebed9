import { homedir } from 'node:os';

/**
 * A path as people type and paste it: in quotes, as Explorer's "Copy as path" gives it, or with `~`
 * or a `%VARIABLE%`. No shell has been at it, or one that knows only some of these.
 */
export function expandTyped(text: string, env = process.env, home = homedir()): string {
  const bare = /^\s*(["'])(.+)\1\s*$/.exec(text)?.[2] ?? text;
  const variable = (whole: string, name: string): string =>
    Object.entries(env).find(([key]) => key.toUpperCase() === name.toUpperCase())?.[1] ??
    (name.toUpperCase() === 'USERPROFILE' ? home : whole);
  return bare.replace(/^~(?=$|[\\/])/, () => home).replace(/%([\w()]+)%/g, variable);
}
