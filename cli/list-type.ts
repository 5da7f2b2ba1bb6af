import { isFiller, isKeyword, tokenize, unquote } from './sql-tokens.js';

/** What is declared of the elements of a typed list, or of a field inside them. */
export interface Declaration {
  /** The first word of the type, or nothing. */
  type: string;
  isNotNull: boolean;
  element?: Declaration;
  fields?: Map<string, Declaration>;
  /** Whether a document may have fields beyond `fields`. */
  isOpen: boolean;
}

/** The declaration of the elements, if the type is a typed list such as `ARRAY<TEXT NOT NULL>`. The database has checked its syntax. */
export function elementDeclaration(declared: string): Declaration | undefined {
  if (!/^ARRAY\b/i.test(declared)) return undefined;
  return readDeclaration(tokenize(declared).filter((token) => !isFiller(token))).element;
}

const ENDS = [',', ')', '>'];

/** Takes tokens off the front, up to the one that ends the declaration. */
function readDeclaration(tokens: string[]): Declaration {
  const hasType = /^\w/.test(tokens[0]) && !isKeyword(tokens[0], 'NOT');
  const declaration: Declaration = { type: hasType ? (tokens.shift() ?? '') : '', isNotNull: false, isOpen: false };
  if (tokens[0] === '<') {
    tokens.shift();
    declaration.element = readDeclaration(tokens);
    tokens.shift();
  } else if (tokens[0] === '(' && (!hasType || isKeyword(declaration.type, 'DOCUMENT')))
    readFields(tokens, declaration);
  let depth = 0;
  while (tokens.length > 0 && (depth > 0 || !ENDS.includes(tokens[0]))) {
    const token = tokens.shift() ?? '';
    if (['(', '[', '{'].includes(token)) depth++;
    else if ([')', ']', '}'].includes(token)) depth--;
    else if (depth === 0 && isKeyword(token, 'NOT') && isKeyword(tokens[0], 'NULL')) declaration.isNotNull = true;
  }
  return declaration;
}

function readFields(tokens: string[], document: Declaration): void {
  document.type = 'DOCUMENT';
  document.fields = new Map();
  while (tokens.length > 0 && tokens.shift() !== ')') {
    const name = tokens.shift() ?? '';
    const field = readDeclaration(tokens);
    if (name === '.') document.isOpen = true;
    else document.fields.set(unquote(name), field);
  }
}
