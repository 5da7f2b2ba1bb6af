import { type FileHandle, open } from 'node:fs/promises';
import { failureAt } from '../failure.js';
import { temporaryFile } from '../temporary-file.js';
import { decode } from './decode.js';

const CHUNK_BYTES = 262_144;

export const STANDARD_INPUT = '<stdin>';

/** A file that can be read more than once. What comes through a pipe is first kept in a temporary file. */
export class Source {
  /** How far the latest reading has come. */
  position = 0;
  readonly #file: FileHandle;
  readonly #encoding: string | undefined;

  private constructor(
    readonly name: string,
    readonly size: number,
    file: FileHandle,
    encoding: string | undefined,
  ) {
    this.#file = file;
    this.#encoding = encoding;
  }

  /** Opens the file for as long as `work` takes. The path `-` is standard input. */
  static async use<Result>(
    path: string,
    encoding: string | undefined,
    work: (source: Source) => Promise<Result>,
  ): Promise<Result> {
    const source = await Source.#open(path, encoding);
    try {
      return await work(source);
    } finally {
      await source.#file.close();
    }
  }

  static async #open(path: string, encoding: string | undefined): Promise<Source> {
    const given = path === '-' ? undefined : await open(path);
    const status = await given?.stat();
    if (given !== undefined && status?.isFile()) return new Source(path, status.size, given, encoding);
    if (status?.isDirectory()) {
      await given?.close();
      throw failureAt(path, undefined, 'this is a folder, not a file');
    }
    const copy = await temporaryFile();
    for await (const chunk of given?.createReadStream() ?? process.stdin) await copy.writeFile(chunk);
    return new Source(given === undefined ? STANDARD_INPUT : path, (await copy.stat()).size, copy, encoding);
  }

  async *bytes(): AsyncGenerator<Buffer> {
    for (let position = 0; ; ) {
      const { buffer, bytesRead } = await this.#file.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      this.position = position;
      yield buffer.subarray(0, bytesRead);
    }
  }

  text(): AsyncGenerator<string> {
    return decode(this.bytes(), this.name, this.#encoding);
  }

  /** The first piece of its text. */
  async start(): Promise<string> {
    return (await this.text().next()).value ?? '';
  }
}
