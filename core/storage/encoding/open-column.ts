import { corrupt } from '../../values/error.js';
import { WholeReal } from '../../values/value.js';
import type { ByteReader } from './bytes.js';
import { Encoding } from './column-format.js';
import type { ColumnReader } from './column-reader.js';
import { CodedColumn, IntegerColumn, RealColumn, SequenceColumn } from './number-columns.js';
import { TaggedColumn } from './tagged-column.js';
import { storedTimestamp } from './tagged-values.js';
import { DictionaryColumn, TextColumn } from './text-columns.js';

export function openColumn(input: ByteReader, size: number): ColumnReader {
  const encoding = input.byte();
  switch (encoding) {
    case Encoding.SEQUENCE:
      return new SequenceColumn(input);
    case Encoding.INTEGERS:
      return new IntegerColumn(input, size, encoding);
    case Encoding.BOOLEANS:
      return new CodedColumn(new IntegerColumn(input, size, encoding), (number) => number !== 0);
    case Encoding.TIMESTAMPS:
      return new CodedColumn(new IntegerColumn(input, size, encoding), (number) => storedTimestamp(number, ''));
    case Encoding.WHOLE_REALS:
      return new CodedColumn(new IntegerColumn(input, size, encoding), (number) => new WholeReal(number));
    case Encoding.REALS:
      return new RealColumn(input, size);
    case Encoding.DICTIONARY:
      return new DictionaryColumn(input, size);
    case Encoding.TEXTS:
      return new TextColumn(input, size);
    case Encoding.TAGGED:
      return new TaggedColumn(input, size);
    default:
      throw corrupt(`a column has the unknown encoding ${encoding}`);
  }
}
