// Mocha's usual report, closed by one plain line for CI to read. A skipped test fails the run,
// unless all that it lacks is the samples, which a bare clone does not have.
// eslint-disable-next-line @typescript-eslint/no-require-imports -- mocha loads it as CommonJS
const { reporters } = require('mocha');

const LACKS_SAMPLES = /SKIPPED: no samples in /;

module.exports = class extends reporters.Spec {
  skips = [];

  constructor(runner, options) {
    super(runner, options);
    runner.on('pending', (test) => {
      if (!LACKS_SAMPLES.test(test.title)) this.skips.push(test.fullTitle());
    });
    runner.once('end', () => {
      const { passes, failures, pending } = this.stats;
      for (const title of this.skips) console.log(`Not allowed to skip: ${title}`);
      console.log(`${passes} passed, ${failures} failed, ${pending} skipped`);
    });
  }

  done(failures, exit) {
    exit(failures + this.skips.length);
  }
};
