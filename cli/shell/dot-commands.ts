import type { Shell } from './shell.js';
export async function runDotCommand(_shell: Shell, _line: string): Promise<void> {}
export const DOT_COMMANDS = {};
