import { ResumedError } from '../engine/errors';
import type { EvaluationContext } from '../engine/expressions';
import type { Pause } from '../engine/pause';

/** Frame ids. They are never reused, so one from an earlier stop cannot name a frame of this one. */
export class FrameHandles {
  private pause?: Pause;
  private readonly frames = new Map<number, { threadId: number; index: number }>();
  private readonly ids = new Map<string, number>();
  private lastId = 0;

  constructor(private readonly currentPause: () => Pause | undefined) {}

  idOf(pause: Pause, threadId: number, index: number): number {
    if (pause !== this.currentPause()) throw new ResumedError();
    if (pause !== this.pause) {
      this.pause = pause;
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
  placeOf(id: number): { pause: Pause; threadId: number; index: number } {
    const frame = this.frames.get(id);
    if (!frame || !this.pause || this.pause !== this.currentPause()) throw new ResumedError();
    return { pause: this.pause, ...frame };
  }

  /** The frame as it is now, which a write to the game can have changed. */
  async contextOf(id: number): Promise<Required<EvaluationContext>> {
    const { pause, threadId, index } = this.placeOf(id);
    return pause.contextOf(threadId, index);
  }
}
