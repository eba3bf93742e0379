/**
 * Stands in the variables where a file of a multipart request belongs. In JSON it is null, as that
 * spec asks.
 */
export class FilePlaceholder {
  /** The name of the file's part in the client's request. */
  readonly key: string;

  constructor(key: string) {
    this.key = key;
  }

  toJSON(): null {
    return null;
  }
}

/**
 * One file as it streams in. Its content is read, or skipped, before the next file is asked for.
 */
export interface UploadedFile {
  readonly key: string;
  readonly filename: string;
  readonly contentType: string;
  /** Throws a `Refusal` when the file is malformed or too large. */
  readonly content: AsyncIterable<Uint8Array>;
}
