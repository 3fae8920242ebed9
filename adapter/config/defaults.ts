/** Dolphin on this machine, at the port that both stubs use by custom. */
export const defaultTarget = '127.0.0.1:2159';

/** As `game`: the disc is chosen at the launch, after any build. */
export const AUTO_DISC = 'auto';
