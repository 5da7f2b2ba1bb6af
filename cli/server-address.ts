import { CommandError } from './failure.js';

const SCHEME = /^(?!file:)([a-z][a-z\d+.-]+):\/\//i;

export const TOKEN_ADVICE = 'put the token in the environment variable SHEAF_TOKEN';

/** The help for an argument that may name either. */
export const FILE_OR_URL = "a file, or a server's URL, whose token is in SHEAF_TOKEN";

export function isUrl(place: string): boolean {
  return SCHEME.test(place);
}

/** A URL that passes holds no secret, and may be printed. The errors never repeat one that does not. */
export function checkServerUrl(place: string): void {
  const scheme = SCHEME.exec(place)?.[1] ?? '';
  if (!/^https?$/i.test(scheme)) {
    throw new CommandError(`a server's URL starts with http:// or https://, and not ${scheme}://`);
  }
  if (/[@?#]/.test(place)) {
    throw new CommandError(`a server's URL cannot have a user, a password, a query or a fragment: ${TOKEN_ADVICE}`);
  }
  if (!URL.canParse(place)) {
    throw new CommandError("the server's address is not a URL such as http://127.0.0.1:8080");
  }
}

/** For a command that works on the files themselves. */
export function refuseUrl(place: string | undefined, reason: string): void {
  if (place !== undefined && isUrl(place)) throw new CommandError(reason);
}
