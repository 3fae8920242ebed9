import { homedir } from 'node:os';

/** The machine that Dolphin is looked for on. */
export interface Host {
  readonly platform: NodeJS.Platform;
  readonly env: NodeJS.ProcessEnv;
  readonly home: string;
}

export function thisHost(): Host {
  return { platform: process.platform, env: process.env, home: homedir() };
}

/** False over SSH and in containers, where Dolphin could open no window. */
export function hasDisplay({ platform, env }: Host): boolean {
  return platform === 'win32' || platform === 'darwin' || !!(env.DISPLAY || env.WAYLAND_DISPLAY);
}
