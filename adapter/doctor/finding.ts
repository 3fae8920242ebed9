/** One thing that the doctor found. Whatever is not `ok` comes with its fix. */
export interface Finding {
  readonly area: 'build' | 'dolphin';
  /** A warning limits some way of debugging; a problem stops it. */
  readonly status: 'ok' | 'warning' | 'problem';
  readonly message: string;
  readonly fix?: string;
  /** The files concerned, where there are several. */
  readonly details?: readonly string[];
}

export type Check = Omit<Finding, 'area'>;

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
