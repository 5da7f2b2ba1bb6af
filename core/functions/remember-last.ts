/** Compiles again only when the source changes. A pattern or a format is nearly always the same on every row. */
export function rememberLast<Source, Compiled>(compile: (source: Source) => Compiled): (source: Source) => Compiled {
  let last: { readonly source: Source; readonly compiled: Compiled } | undefined;
  return (source) => {
    if (last === undefined || last.source !== source) last = { source, compiled: compile(source) };
    return last.compiled;
  };
}
