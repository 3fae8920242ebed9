import assert from 'node:assert/strict';
import fc from 'fast-check';
import { FrameDecoder } from '../../../gdb-proxy/rsp/decoder';
import { framePacket } from '../../../gdb-proxy/rsp/packet';
import { frame } from '../mock-stub';

const decode = (text: string, runLength = true) =>
  new FrameDecoder({ maxLength: 100, runLength }).push(Buffer.from(text, 'latin1'));
const packet = (payload: string) => ({ kind: 'packet', payload });

describe('RSP framing', () => {
  it('frames a packet as gdb does', () => {
    assert.equal(framePacket('qSupported'), '$qSupported#37');
    assert.equal(framePacket(''), '$#00');
    assert.equal(framePacket('}'), '$}]#da');
  });

  it('gives back any payloads, however the stream is cut', () => {
    const payloads = fc.array(fc.uint8Array({ maxLength: 40 }), { maxLength: 5 });
    const property = fc.property(
      payloads,
      fc.infiniteStream(fc.integer({ min: 1, max: 9 })),
      (list, sizes) => {
        const texts = list.map((bytes) => Buffer.from(bytes).toString('latin1'));
        const stream = Buffer.from(texts.map(framePacket).join(''), 'latin1');
        const decoder = new FrameDecoder({ maxLength: 100, runLength: true });
        const frames = [];
        for (let at = 0; at < stream.length;) {
          frames.push(...decoder.push(stream.subarray(at, (at += sizes.next().value))));
        }
        assert.deepEqual(frames, texts.map(packet));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('expands runs in replies only', () => {
    assert.deepEqual(decode(frame('0* 1*!* ')), [packet('000011111111')]);
    assert.deepEqual(decode(frame('0* '), false), [packet('0* ')]);
  });

  it('finds acknowledgements and interrupts between packets, and skips noise', () => {
    assert.deepEqual(decode('+junk\n$OK#9A-\x03'), [
      { kind: 'ack' },
      packet('OK'),
      { kind: 'nak' },
      { kind: 'interrupt' },
    ]);
  });

  it('reports damage and carries on', () => {
    const cases = {
      checksum: ['$OK#00', '$#0z'],
      encoding: [frame('* '), frame('0*'), frame('0}')],
      size: [frame('0'.repeat(101)), frame('0*~*~')],
    };
    for (const [reason, texts] of Object.entries(cases)) {
      for (const text of texts) {
        assert.deepEqual(decode(`${text}$OK#9a`), [{ kind: 'damaged', reason }, packet('OK')]);
      }
    }
  });
});
