import type { EvaluationContext } from '../engine/expressions';
import { ResumedError } from '../engine/game/errors';
import type { Stop } from '../engine/stops/stop';

/** Frame ids. They are never reused, so one from an earlier stop cannot name a frame of this one. */
export class FrameHandles {
  private stop?: Stop;
  private readonly frames = new Map<number, { threadId: number; index: number }>();
  private readonly ids = new Map<string, number>();
  private lastId = 0;

  constructor(private readonly currentPause: () => Stop | undefined) {}

  idOf(stop: Stop, threadId: number, index: number): number {
    if (stop !== this.currentPause()) throw new ResumedError();
    if (stop !== this.stop) {
      this.stop = stop;
      this.frames.clear();
      this.ids.clear();
    }
    const key = `${threadId} ${index}`;
    const id = this.ids.get(key) ?? ++this.lastId;
    this.ids.set(key, id);
    this.frames.set(id, { threadId, index });
    return id;
  }

  /** Which frame an id names. Throws `ResumedError` where its stop has passed. */
  placeOf(id: number): { stop: Stop; threadId: number; index: number } {
    const frame = this.frames.get(id);
    if (!frame || !this.stop || this.stop !== this.currentPause()) throw new ResumedError();
    return { stop: this.stop, ...frame };
  }

  /** The frame as it is now, which a write to the game can have changed. */
  async contextOf(id: number): Promise<Required<EvaluationContext>> {
    const { stop, threadId, index } = this.placeOf(id);
    return stop.contextOf(threadId, index);
  }
}
