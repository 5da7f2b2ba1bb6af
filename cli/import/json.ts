import { quoteName } from '../../core/driver/index.js';
import { failureAt, messageOf, note } from '../failure.js';
import { countLineFeeds } from '../input/decode.js';
import { REST } from '../names.js';
import { isDocument } from '../output/value-text.js';
import { type Insert, insertBatch } from './batch.js';
import type { Job } from './job.js';
import { type JsonRecord, LineSplitter, ObjectSplitter } from './json-records.js';

/** Puts each object in a row. The engine parses the text, so big integers, 1.0 and the order of fields all survive. */
export async function importJson({ connection, source, flags, progress, signal }: Job, table: string): Promise<number> {
  await connection.exec(`CREATE TABLE IF NOT EXISTS ${quoteName(table)}`);
  const sql = `INSERT INTO ${quoteName(table)} (${quoteName(REST)}) SELECT CAST(value AS DOCUMENT) FROM unnest(?)`;
  const insert: Insert<string> = (target, texts) => target.query(sql, [texts], { signal });
  let count = 0;
  let firstHugeLine: number | undefined;
  const load = async (records: readonly JsonRecord[]): Promise<void> => {
    const texts = records.map(({ text, line }) => {
      const exact = quoteHugeIntegers(text);
      if (exact.length !== text.length) firstHugeLine ??= line;
      return exact;
    });
    await insertBatch(connection, insert, texts, (index, error) => explain(source.name, records[index], error));
    count += records.length;
    progress.update(source.position, source.size);
  };
  const isLines = flags.format === 'ndjson' && !/^\s*\[/.test(await source.start());
  const splitter = isLines ? new LineSplitter(source.name) : new ObjectSplitter(source.name);
  for await (const piece of source.text()) await load(splitter.push(piece));
  await load(splitter.end());
  if (firstHugeLine !== undefined) note(`${source.name}:${firstHugeLine}: integers beyond 64 bits are kept as text`);
  return count;
}

const LONG_NUMBER = /[:,[]\s*-?\d{19}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** As a real, an integer beyond 64 bits would lose digits. */
function quoteHugeIntegers(json: string): string {
  if (!LONG_NUMBER.test(json)) return json;
  return json.replace(STRING_OR_NUMBER, (token) =>
    /^-?[1-9]\d{18,}$/.test(token) && BigInt.asIntN(64, BigInt(token)) !== BigInt(token) ? `"${token}"` : token,
  );
}

/** What other languages allow. JavaScript's parser does not always say where it has met one. */
const STRING_OR_LAPSE =
  /"[^"\\]*(?:\\.[^"\\]*)*"|\b(?:NaN|Infinity|None|True|False|undefined)\b|\/[/*]|'|,(?=\s*[}\]])/g;

function describeLapse(token: string): string {
  if (token === ',') return 'a comma comes last in an object or array';
  if (token === "'") return 'strings take double quotes';
  return token.startsWith('/') ? 'it has no comments' : `it has no value ${token}`;
}

/** A failed cast does not say what is wrong with the text, and JavaScript's parser does. */
function explain(name: string, { text, line }: JsonRecord, error: unknown): Error {
  try {
    return failureAt(name, line, isDocument(JSON.parse(text)) ? error : 'a row must be a JSON object');
  } catch (fault) {
    for (const { 0: token, index } of text.matchAll(STRING_OR_LAPSE)) {
      if (token.startsWith('"')) continue;
      return failureAt(name, line + countLineFeeds(text.slice(0, index)), `invalid JSON: ${describeLapse(token)}`);
    }
    const message = messageOf(fault).replace(/\s+/g, ' ');
    const [, cause, position = 0] = /^(.*?)(?: in JSON)?(?: at position (\d+).*)?$/.exec(message) ?? [];
    return failureAt(name, line + countLineFeeds(text.slice(0, Number(position))), `invalid JSON: ${cause}`);
  }
}
