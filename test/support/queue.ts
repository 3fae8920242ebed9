/** Items kept until taken, so that it does not matter whether the wait or the item comes first. */
export class Queue<T> {
  private readonly items: T[] = [];
  private waiters: { matches(item: T): boolean; give(item: T): void; fail(e: Error): void }[] = [];
  private ending?: Error;

  push(item: T): void {
    const waiter = this.waiters.find((each) => each.matches(item));
    if (!waiter) return void this.items.push(item);
    this.waiters = this.waiters.filter((each) => each !== waiter);
    waiter.give(item);
  }

  /** The oldest item that matches, now or when it comes. */
  take(matches: (item: T) => boolean): Promise<T> {
    const index = this.items.findIndex(matches);
    if (index >= 0) return Promise.resolve(this.items.splice(index, 1)[0] as T);
    if (this.ending) return Promise.reject(this.ending);
    return new Promise((give, fail) => this.waiters.push({ matches, give, fail }));
  }

  /** Takes all that match and have come already. */
  drain(matches: (item: T) => boolean): T[] {
    const all = this.items.splice(0);
    this.items.push(...all.filter((item) => !matches(item)));
    return all.filter(matches);
  }

  /** No more will come: waits fail with this error. */
  end(error: Error): void {
    this.ending = error;
    for (const waiter of this.waiters.splice(0)) waiter.fail(error);
  }
}
