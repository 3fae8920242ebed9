import type { AddressRange, LinkAddress } from '../model';
import { firstWhere } from './lookup';

export interface Span<T> extends AddressRange {
  readonly value: T;
}

/** Finds what covers an address. Where spans overlap, the lower wins, and then the first given. */
export class RangeMap<T> {
  private readonly spans: Span<T>[] = [];

  constructor(spans: readonly Span<T>[]) {
    let covered = 0;
    for (const span of spans.toSorted((a, b) => a.start - b.start)) {
      if (span.end <= covered) continue;
      this.spans.push(span.start >= covered ? span : { ...span, start: covered });
      covered = span.end;
    }
  }

  at(address: LinkAddress): T | undefined {
    const span = this.spans[firstWhere(this.spans, ({ end }) => end > address)];
    return span && span.start <= address ? span.value : undefined;
  }

  /** By address. */
  overlapping({ start, end }: AddressRange): Span<T>[] {
    return this.spans.slice(
      firstWhere(this.spans, (span) => span.end > start),
      firstWhere(this.spans, (span) => span.start >= end),
    );
  }
}
