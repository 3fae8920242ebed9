import type { DapContext } from './context';

let lastId = 0;

/** One piece of long work, as the editor shows it. Nothing is sent until the first `report`. */
export class Progress {
  /** Defined while it shows. The protocol wants a new one each time. */
  id?: string;

  constructor(
    private readonly context: DapContext,
    private readonly title: string,
    private readonly cancellable = false,
  ) {}

  report(message: string): void {
    if (!this.context.client.supportsProgressReporting) return;
    const { title, cancellable, id: shown } = this;
    const body = { progressId: (this.id ??= `progress-${++lastId}`), message };
    this.context.sendEvent(
      shown ? 'progressUpdate' : 'progressStart',
      shown ? body : { ...body, title, cancellable },
    );
  }

  end(): void {
    if (this.id) this.context.sendEvent('progressEnd', { progressId: this.id });
    this.id = undefined;
  }
}

export function isCancellation(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}
