import { toDouble, toInteger, toText } from '../values/convert.js';
import { checkFormatParts, checkValueLength, LIMITS } from '../values/limits.js';
import type { Value } from '../values/value.js';
import { countCharacters, skipCharacters, textBeforeNul, widthAt } from './characters.js';
import type { ScalarFunction } from './definition.js';
import { type Directive, formatFloat, formatInteger } from './printf-number.js';
import { doubleQuotes, escapeForUnistr, quoteText } from './quoting.js';
import { rememberLast } from './remember-last.js';

/** Writes one argument, without the spaces that fill its width. A missing argument is NULL. */
type Conversion = (value: Value, directive: Directive) => string;

/** As much of the text as the precision allows, in bytes or, with `!`, in characters. */
function cut(text: string, { precision, isExact }: Directive): string {
  if (precision === undefined) return text;
  if (isExact) return text.slice(0, skipCharacters(text, precision));
  const start = text.slice(0, precision + 1);
  return Buffer.byteLength(start) <= precision ? start : Buffer.from(start).toString('utf8', 0, precision);
}

const asInteger: Conversion = (value, directive) => formatInteger(toInteger(value ?? 0), directive);
const asFloat: Conversion = (value, directive) => formatFloat(toDouble(value ?? 0), directive);
const asText: Conversion = (value, directive) => cut(textBeforeNul(value ?? ''), directive);

/** The precision says how often to repeat the character. */
const asCharacter: Conversion = (value, { precision }) => {
  const text = toText(value ?? '') || '\0';
  const character = text.slice(0, widthAt(text, 0));
  checkValueLength(character.length * (precision ?? 1));
  return character.repeat(precision || 1);
};

const insideLiteral: Conversion = (value, directive) => {
  const text = asText(value ?? '(NULL)', directive);
  return directive.isAlternate ? escapeForUnistr(text) : doubleQuotes(text, "'");
};

const asLiteral: Conversion = (value, directive) =>
  value === null ? cut('NULL', directive) : quoteText(asText(value, directive), directive.isAlternate);

const insideName: Conversion = (value, directive) => doubleQuotes(asText(value ?? '(NULL)', directive), '"');

const CONVERSIONS: ReadonlyMap<string, Conversion> = new Map([
  ...Array.from('diuxXopr', (letter) => [letter, asInteger] as const),
  ...Array.from('feEgG', (letter) => [letter, asFloat] as const),
  ['s', asText],
  ['z', asText],
  ['c', asCharacter],
  ['q', insideLiteral],
  ['Q', asLiteral],
  ['w', insideName],
  ['%', () => '%'],
  ['n', () => ''],
]);

/** A directive as written. A `*` takes the width or the precision from the arguments. */
interface Field {
  readonly directive: Directive;
  readonly convert: Conversion;
  readonly readsWidth: boolean;
  readonly readsPrecision: boolean;
  readonly readsValue: boolean;
}

const DIRECTIVE = /%([-+ #!0,]*)(\*|\d*)(?:\.(\*|\d*))?l{0,2}(.?)/sy;

/** Sizes wrap round at 31 bits. */
function parseSize(digits: string): number {
  let size = 0;
  for (const digit of digits === '*' ? '' : digits) size = (size * 10 + Number(digit)) & 0x7fffffff;
  return size;
}

/** The format's text and fields, up to the first directive that is not valid. */
function parseFormat(format: string): (string | Field)[] {
  const parts: (string | Field)[] = [];
  for (let offset = 0; offset < format.length; offset = DIRECTIVE.lastIndex) {
    checkFormatParts(parts.length);
    const percent = format.indexOf('%', offset);
    // A percent sign at the very end stands for itself.
    if (percent < 0 || percent === format.length - 1) return [...parts, format.slice(offset)];
    if (percent > offset) parts.push(format.slice(offset, percent));

    DIRECTIVE.lastIndex = percent;
    const [, flags = '', width = '', precision, conversion = ''] = DIRECTIVE.exec(format) ?? [];
    const convert = CONVERSIONS.get(conversion);
    if (convert === undefined) break;
    const directive: Directive = {
      conversion,
      alignsLeft: flags.includes('-'),
      padsWithZeros: flags.includes('0'),
      groupsThousands: flags.includes(','),
      isAlternate: flags.includes('#'),
      isExact: flags.includes('!') || conversion === 'c',
      plusSign: flags[Math.max(flags.lastIndexOf('+'), flags.lastIndexOf(' '))] ?? '',
      width: parseSize(width),
      precision: precision === undefined ? undefined : parseSize(precision),
    };
    const readsValue = conversion !== '%' && conversion !== 'n';
    parts.push({ directive, convert, readsWidth: width === '*', readsPrecision: precision === '*', readsValue });
  }
  return parts;
}

/** A size that an argument gives wraps round at 32 bits. The least of those has no opposite, and counts as none. */
function sizeFrom(value: Value): { readonly size: number | undefined; readonly isNegative: boolean } {
  const size = Number(BigInt.asIntN(32, BigInt(toInteger(value ?? 0))));
  return { size: size === -(2 ** 31) ? undefined : Math.abs(size), isNegative: size < 0 };
}

function fill(text: string, { width, isExact, alignsLeft }: Directive): string {
  if (width === 0) return text;
  const spaces = ' '.repeat(Math.max(0, width - (isExact ? countCharacters(text) : Buffer.byteLength(text))));
  return alignsLeft ? text + spaces : spaces + text;
}

function render(parts: readonly (string | Field)[], values: readonly Value[]): string {
  let result = '';
  let used = 0;
  for (const part of parts) {
    if (typeof part === 'string') {
      result += part;
      continue;
    }
    let { directive } = part;
    if (part.readsWidth) {
      const { size = 0, isNegative } = sizeFrom(values[used++] ?? null);
      directive = { ...directive, width: size, alignsLeft: directive.alignsLeft || isNegative };
    }
    if (part.readsPrecision) directive = { ...directive, precision: sizeFrom(values[used++] ?? null).size };
    if (directive.conversion === 'n') continue;
    checkValueLength(result.length + directive.width);
    const text = fill(part.convert(part.readsValue ? (values[used++] ?? null) : null, directive), directive);
    checkValueLength(result.length + text.length);
    result += text;
  }
  checkValueLength(result.length);
  return result;
}

export const PRINTF_FUNCTIONS: readonly ScalarFunction[] = ['printf', 'format'].map((name) => ({
  kind: 'scalar',
  name,
  arity: [0, LIMITS.functionArguments],
  help: `${name}(format, x, …): the values laid out by a format such as '%5.2f'`,
  deterministic: true,
  create: () => {
    const partsOf = rememberLast((format: Value) => parseFormat(textBeforeNul(format ?? '')));
    return (format = null, ...values) => {
      const parts = partsOf(format);
      return parts.length === 0 ? null : render(parts, values);
    };
  },
}));
