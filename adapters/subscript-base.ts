/**
 * Whether a subscript may follow SQL that ends with this text: a name, another subscript or a literal. After a parenthesis, a
 * parameter or END, SQLite's grammar reads `['city']` as an alias, and a query would give the whole value in silence. There the
 * adapters write `ARRAY[operand][0]['city']`.
 */
export function takesSubscript(text: string): boolean {
  return /[\w"`\]}\u0080-\uffff]$/.test(text) && !/(?:\bend|[?:@$]\w*)$/i.test(text);
}
