import type { Measurement } from './case';

export function meetsTarget({ value, atMost = Infinity, atLeast = -Infinity }: Measurement) {
  return value <= atMost && value >= atLeast;
}

const figure = (value: number): string =>
  value >= 1000 ? value.toFixed(0) : `${Number(value.toPrecision(3))}`;

export function formatMeasurement(measurement: Measurement): string {
  const { work, value, unit, atMost, atLeast, peer, note } = measurement;
  const hasTarget = atMost !== undefined || atLeast !== undefined;
  const verdict = hasTarget ? (meetsTarget(measurement) ? 'met' : 'MISSED') : '';
  const beside = [
    atMost !== undefined && `target: at most ${figure(atMost)}`,
    atLeast !== undefined && `target: at least ${figure(atLeast)}`,
    peer !== undefined && `gdb: ${figure(peer)}`,
    note,
  ].filter(Boolean);
  const context = beside.length > 0 ? ` (${beside.join('; ')})` : '';
  return `  ${verdict.padEnd(7)}${work}: ${figure(value)} ${unit}${context}`;
}
