// Copies the native addons for this system into webpack's output, where the bundle looks for them first.
const { readFileSync } = require('node:fs');
const { addonsToBundle } = require('../dist/core/storage/engines/addon.cjs');

module.exports = function emitAddons() {
  for (const { file, copy } of addonsToBundle()) this.emitFile(copy, readFileSync(file));
  return '';
};
