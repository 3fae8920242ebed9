import type { DapContext } from './context';

let lastId = 0;

/** One piece of long work, as the editor shows it. Nothing is sent until the first `report`. */
export class Progress {
  readonly id = `progress-${++lastId}`;
  private shown = false;

  constructor(
    private readonly context: DapContext,
    private readonly title: string,
    private readonly cancellable = false,
  ) {}

  report(message: string, percentage?: number): void {
    if (!this.context.client.supportsProgressReporting) return;
    const body = { progressId: this.id, message, percentage };
    const { title, cancellable, shown } = this;
    this.context.sendEvent(
      shown ? 'progressUpdate' : 'progressStart',
      shown ? body : { ...body, title, cancellable },
    );
    this.shown = true;
  }

  end(): void {
    if (this.shown) this.context.sendEvent('progressEnd', { progressId: this.id });
    this.shown = false;
  }
}
