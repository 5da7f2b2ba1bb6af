// A second process with a connection of its own, which does as it is asked. peer-process.js is the other end.
import { fork } from 'node:child_process';
import { once } from 'node:events';

export class Peer {
  #child = fork(new URL('peer-process.js', import.meta.url), { execArgv: [], env: { ...process.env, LD_PRELOAD: '' } });
  #ended = once(this.#child, 'exit');

  /** Gives the result of an action of peer-process.js, or throws its error. */
  async ask(action, ...parameters) {
    const { result, error } = await new Promise((resolve, reject) => {
      const onExit = (code, signal) => reject(new Error(`the second process ended with ${signal ?? code}`));
      this.#child.once('exit', onExit).once('message', (answer) => {
        this.#child.off('exit', onExit);
        resolve(answer);
      });
      this.#child.send({ action, parameters });
    });
    if (error !== undefined)
      throw Object.assign(new Error(`in the second process: ${error.message}`), { code: error.code });
    return result;
  }

  async kill() {
    this.#child.kill('SIGKILL');
    await this.#ended;
  }
}
