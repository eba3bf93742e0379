/** Parses SDL one definition at a time. */
import {
  type DefinitionNode,
  GraphQLError,
  Kind,
  Location,
  Source,
  Token,
  TokenKind,
} from 'graphql';
import type { Steps } from '../steps.ts';
import { Parser } from '../text/graphql-internals.ts';
import type { TextFile } from '../text/problem.ts';

interface Linked {
  prev: Linked | null;
  next: Linked | null;
}

/** Throws a `GraphQLError` for bad syntax. */
export function* parseDefinitions({ name, text }: TextFile): Steps<DefinitionNode[]> {
  const source = new Source(text, name);
  try {
    return yield* new SdlParser(source).definitions();
  } catch (error) {
    // The parser's own class of error may be that of a second copy of graphql-js.
    const { message, positions } = error as GraphQLError;
    throw positions ? new GraphQLError(message, { source, positions }) : error;
  }
}

/**
 * The syntax tree lives as long as the schema, and most of graphql-js's tree is locations and their
 * chain of tokens. Problems name only a line, so here the nodes of one line share one location.
 */
class SdlParser extends Parser {
  readonly #byLine = new Map<number, Location>();
  readonly #source: Source;

  constructor(source: Source) {
    super(source.body);
    this.#source = source;
  }

  *definitions(): Steps<DefinitionNode[]> {
    const definitions: DefinitionNode[] = [];
    this.expectToken(TokenKind.SOF);
    do {
      definitions.push(this.parseDefinition());
      this.#byLine.clear();
      cutBefore(this._lexer.token);
      yield;
    } while (!this.peek(TokenKind.EOF));
    return definitions;
  }

  override node<Node extends { loc?: Location }>(start: Token, node: Node): Node {
    // No problem points to a name alone.
    if (!('kind' in node && node.kind === Kind.NAME)) {
      node.loc = this.#byLine.get(start.line) ?? this.#addLocation(start);
    }
    return node;
  }

  #addLocation({ kind, start, end, line, column }: Token): Location {
    const token = new Token(kind, start, end, line, column);
    const location = new Location(token, token, this.#source);
    this.#byLine.set(line, location);
    return location;
  }
}

/** Frees the tokens that have been read, before the garbage collector has to move them. */
function cutBefore(token: Linked): void {
  if (token.prev) {
    token.prev.next = null;
    token.prev = null;
  }
}
