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

/** Work that ends sooner than this is not shown. */
const QUIET_MS = 300;

/** The requests in progress that the editor can cancel. */
export class Tasks {
  private readonly running = new Set<{
    requestId: number;
    progress: Progress;
    cancel: AbortController;
  }>();

  constructor(private readonly context: DapContext) {}

  async run<T>(
    title: string,
    requestId: number,
    work: (signal: AbortSignal, report: (message: string) => void) => Promise<T>,
  ): Promise<T> {
    const progress = new Progress(this.context, title, true);
    const task = { requestId, progress, cancel: new AbortController() };
    let latest = '';
    const timer = setInterval(() => progress.report(latest), QUIET_MS);
    this.running.add(task);
    try {
      return await work(task.cancel.signal, (message) => (latest = message));
    } finally {
      clearInterval(timer);
      progress.end();
      this.running.delete(task);
    }
  }

  /** Whether it was one of these. */
  cancel({ requestId, progressId }: { requestId?: number; progressId?: string }): boolean {
    const task = [...this.running].find((each) =>
      progressId === undefined ? each.requestId === requestId : each.progress.id === progressId,
    );
    task?.cancel.abort();
    return task !== undefined;
  }
}

export function isCancellation(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}
