// Mocha's usual report, closed by one plain line for CI to read.
// eslint-disable-next-line @typescript-eslint/no-require-imports -- mocha loads it as CommonJS
const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () => {
      const { passes, failures, pending } = this.stats;
      console.log(`${passes} passed, ${failures} failed, ${pending} skipped`);
    });
  }
};
