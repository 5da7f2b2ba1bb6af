let depth = 0;

/**
 * Calls `build` with a name for an array's elements that no enclosing call is using. The name depends only on the nesting,
 * so a query has the same text each time that it is built, and is prepared once.
 */
export function withElementName<Result>(build: (name: string) => Result): Result {
  depth++;
  try {
    return build(`_element${depth}`);
  } finally {
    depth--;
  }
}
