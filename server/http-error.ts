/** Turns a whole request away, before any of it has run. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

export function malformed(what: string): HttpError {
  return new HttpError(400, 'BAD_REQUEST', `malformed request: ${what}`);
}
