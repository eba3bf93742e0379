import { make, type PartInfo } from 'multipasta';
import type { Refusal } from '../../refusal.ts';
import { concat } from '../../text/bytes.ts';
import { badRequest } from '../parameters.ts';

export interface Part extends Pick<PartInfo, 'name' | 'filename' | 'contentType'> {
  /** Ends only at the part's true end: a body that is cut short throws. */
  readonly content: AsyncIterable<Uint8Array>;
}

/** A part's start, a piece of its content, or its end. */
type Token = PartInfo | Uint8Array | null;

const DASH = 45;

function malformed(): Refusal {
  return badRequest('The body is not valid multipart/form-data.');
}

/**
 * The parts of a multipart body, read no faster than they are used. Content that is left unread is
 * skipped.
 */
export async function* readParts(
  body: AsyncIterable<Uint8Array>,
  contentType: string,
): AsyncGenerator<Part> {
  const tokens = tokenize(body, contentType);
  let current: PartInfo | undefined;

  async function* contentOf(part: PartInfo): AsyncGenerator<Uint8Array> {
    while (current === part) {
      const { value } = await tokens.next();
      if (value === null) {
        current = undefined;
      } else if (value instanceof Uint8Array) {
        yield value;
      } else {
        throw malformed();
      }
    }
  }

  for await (const token of tokens) {
    if (token === null || token instanceof Uint8Array) {
      continue;
    }
    // multipasta gives an empty name to a part whose Content-Disposition it cannot read.
    if (token.name === '') {
      throw malformed();
    }
    current = token;
    yield {
      name: token.name,
      filename: token.filename,
      contentType: wholeContentType(token),
      content: contentOf(token),
    };
  }
}

/** multipasta's own `contentType` lacks the parameters. */
function wholeContentType({ headers, contentType }: PartInfo): string {
  const header = headers['content-type'];
  return typeof header === 'string' ? header.trim() : contentType;
}

async function* tokenize(
  body: AsyncIterable<Uint8Array>,
  contentType: string,
): AsyncGenerator<Token, undefined> {
  const tokens: Token[] = [];
  let outcome: 'complete' | 'malformed' | undefined;
  const push = (token: Token): void => {
    if (!outcome) {
      tokens.push(token);
    }
  };
  const parser = make({
    headers: { 'content-type': contentType },
    // Treating every part as a file makes fields stream too, so the same limits apply to them.
    isFile: () => true,
    onField: () => {},
    onFile: (part) => {
      push(part);
      return push;
    },
    onError: () => {
      outcome ??= 'malformed';
    },
    onDone: () => {
      outcome ??= 'complete';
    },
  });

  for await (const chunk of withFinalDashesJoined(body)) {
    try {
      if (chunk) {
        parser.write(chunk);
      } else {
        parser.end();
      }
    } catch {
      // It throws on a `filename*` that cannot be decoded.
      outcome ??= 'malformed';
    }
    if (outcome === 'malformed') {
      break;
    }
    yield* tokens.splice(0);
    if (outcome) {
      return;
    }
  }
  throw malformed();
}

/**
 * multipasta misses the closing `--` when a chunk ends between the two dashes. So a chunk's final
 * dashes are held back and joined to the next chunk. Null marks the end of the body.
 */
async function* withFinalDashesJoined(
  body: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array | null> {
  let held: Uint8Array = new Uint8Array();
  for await (const next of body) {
    const chunk = held.length > 0 ? concat([held, next]) : next;
    let end = chunk.length;
    while (end > chunk.length - 2 && chunk[end - 1] === DASH) {
      end--;
    }
    held = chunk.subarray(end);
    if (end > 0) {
      yield chunk.subarray(0, end);
    }
  }
  if (held.length > 0) {
    yield held;
  }
  yield null;
}
