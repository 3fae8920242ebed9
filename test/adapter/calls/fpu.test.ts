import assert from 'node:assert/strict';
import { buildGame } from '../../support/game';
import { forEachStub } from '../../support/stubs';
import { writeSource } from '../../support/toolchain';

/** The time slice is shorter than a call, so on a Wii the other thread runs during each. */
const GAME = `#include "os.h"
static OSThread thread;
static u8 stack[0x4000];
volatile float other, own = 1, kept;
static void *spin(void *unused) { for (;;) other += 0.5f; }
float third(float value) { return value / 3; }
int main(void) {
  OSSetTimeSlice(200);
  OSCreateThread(&thread, spin, 0, stack + sizeof stack, sizeof stack, 16, 0);
  OSResumeThread(&thread);
  for (;; own++) {
    register float held = own;
    kept = held; // @keep
    umbra_gdb_poll(); // @kept
  }
}`;

describe('a call beside a thread that wants the FPU', () => {
  forEachStub((stub) => {
    it("leaves the stopped thread's floats its own", async () => {
      const source = await writeSource('fpu.c', GAME);
      const session = await stub.attach(await buildGame(source));
      for (let round = 1; round <= 12; round++) {
        await session.runTo(source, 'keep');
        const own = await session.evaluate('own');
        assert.equal(await session.run('third(9)'), '3');
        assert.equal(await session.evaluate('held'), own);
        await session.runTo(source, 'kept');
        assert.equal(await session.evaluate('kept'), own);
      }
    });
  });
});
