// Has webpack run the loader beside this file, with no configuration. Sheaf refers to this file and never runs it.
module.exports = require('!!./webpack-loader.cjs!./addons-for-tracers.cjs');
