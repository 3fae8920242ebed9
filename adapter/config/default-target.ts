/** Dolphin on this machine, at the port that both stubs use by custom. */
export const defaultTarget = '127.0.0.1:2159';
