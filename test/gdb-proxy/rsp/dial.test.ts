import assert from 'node:assert/strict';
import { dialError } from '../../../gdb-proxy/rsp/dial';

describe('a connection that fails', () => {
  it('speaks of Dolphin on this machine, and of the Wii on any other', () => {
    const about = (host, code) =>
      dialError({ host, port: 2159 }, code)
        .message.match(/Dolphin|Wii/g)
        .at(0);
    assert.equal(about('127.0.0.1', 'ECONNREFUSED'), 'Dolphin');
    for (const code of ['ECONNREFUSED', 'ETIMEDOUT', 'ENOTFOUND'])
      assert.equal(about('wii.example', code), 'Wii');
  });
});
