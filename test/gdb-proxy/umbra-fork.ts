import { connect } from 'node:net';
import { parseAddress } from '../../gdb-proxy/rsp/address';
import { FrameDecoder } from '../../gdb-proxy/rsp/decoder';
import { frame, type MockServer, serve } from './mock-stub';

/**
 * Makes stock Dolphin speak as umbra's fork does by its source: it offers no-ack mode, and gives
 * no answer to 0x03 itself.
 */
export function serveAsUmbraFork(dolphinAddress: string): Promise<MockServer> {
  return serve((client) => {
    const dolphin = connect(parseAddress(dolphinAddress)).on('error', () => client.destroy());
    client.pipe(dolphin);
    const decoder = new FrameDecoder({ maxLength: 0x10000, runLength: false });
    let answers = 0;
    let stop: string | undefined;
    const flush = () => {
      if (stop) client.write(frame(stop));
      stop = undefined;
    };
    let breaks = 0;
    client.on('data', (chunk) => (breaks += chunk.filter((byte) => byte === 3).length));
    dolphin.on('end', () => client.end());
    dolphin.on('data', (chunk) => {
      for (const each of decoder.push(chunk)) {
        if (each.kind !== 'packet') continue;
        const { payload } = each;
        if (++answers <= 2) {
          client.write(`+${frame(answers === 1 ? `${payload};QStartNoAckMode+` : 'OK')}`);
        } else if (payload === '') {
          // The stop reply just before was the answer to 0x03.
          stop = undefined;
          breaks--;
        } else {
          flush();
          stop = payload;
          if (breaks === 0 || !payload.startsWith('T05')) flush();
        }
      }
    });
  });
}
