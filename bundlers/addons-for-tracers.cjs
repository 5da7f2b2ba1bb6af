// Names the native addons in the form that file tracers follow, such as those of Turbopack and Vercel, which then copy them
// into a deployment. Sheaf refers to this file and never runs it. Its dependencies lie beside it, or else inside it.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');

const system = `${process.platform}-${process.arch}`;

module.exports = () => [
  readFileSync(join(__dirname, `../../fs-native-extensions/prebuilds/${system}/fs-native-extensions.node`)),
  readFileSync(join(__dirname, `../../@lmdb/lmdb-${system}/node.napi.node`)),
  readFileSync(join(__dirname, `../../@lmdb/lmdb-${system}/node.napi.glibc.node`)),
  readFileSync(join(__dirname, `../../@lmdb/lmdb-${system}/node.napi.musl.node`)),
  readFileSync(join(__dirname, `../node_modules/fs-native-extensions/prebuilds/${system}/fs-native-extensions.node`)),
  readFileSync(join(__dirname, `../node_modules/@lmdb/lmdb-${system}/node.napi.node`)),
  readFileSync(join(__dirname, `../node_modules/@lmdb/lmdb-${system}/node.napi.glibc.node`)),
  readFileSync(join(__dirname, `../node_modules/@lmdb/lmdb-${system}/node.napi.musl.node`)),
];
