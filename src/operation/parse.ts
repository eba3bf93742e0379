import {
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  Kind,
  Lexer,
  type OperationDefinitionNode,
  parse,
  Source,
  type Token,
  TokenKind,
} from 'graphql';
import type { Limits } from '../policy/limits.ts';
import { limitExceeded, Refusal } from '../refusal.ts';
import { clip, invalidDocument, MAX_MESSAGE_LENGTH } from './errors.ts';
import { checkText } from './text-limits.ts';

/** Deeper than any limit allows, and less deep than the parser can go. */
const DEEP_NESTING = 500;

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

/** A document, and the one operation in it that is to run. */
export interface Operation {
  readonly document: DocumentNode;
  readonly definition: OperationDefinitionNode;
  readonly fragments: Fragments;
}

export function parseOperation(
  text: string,
  operationName: string | undefined,
  limits: Limits,
): Operation {
  const document = parseDocument(text, limits);
  const operations = document.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  const definition = operationName
    ? operations.find(({ name }) => name?.value === operationName)
    : operations[0];
  if (!definition) {
    throw invalidDocument(
      operationName
        ? `The document has no operation named ${JSON.stringify(operationName.slice(0, 200))}.`
        : 'The document has no operation.',
    );
  }
  if (!operationName && operations.length > 1) {
    throw invalidDocument('The document has several operations: choose one with operationName.');
  }
  return { document, definition, fragments: fragmentsOf(document) };
}

export function fragmentsOf({ definitions }: DocumentNode): Fragments {
  return new Map(
    definitions
      .filter((node) => node.kind === Kind.FRAGMENT_DEFINITION)
      .map((node) => [node.name.value, node]),
  );
}

/** How many tokens the parser would read of a text that may be no document. */
export function countTokens(text: string, limits: Limits): number {
  const lexer = new Lexer(new Source(text));
  let count = 0;
  try {
    checkText(text, limits);
    while (count <= limits.tokens && lexer.advance().kind !== TokenKind.EOF) {
      count++;
    }
  } catch (error) {
    if (!(error instanceof GraphQLError || error instanceof Refusal)) {
      throw error;
    }
  }
  return count;
}

function parseDocument(text: string, limits: Limits): DocumentNode {
  checkText(text, limits);
  const source = new Source(text);
  try {
    const document = parse(source, { maxTokens: limits.tokens });
    // graphql-js scans the text for each location in each error. scrim reads them off the tokens.
    source.body = '';
    unlinkTokens(document.loc?.startToken);
    return document;
  } catch (error) {
    if (error instanceof RangeError) {
      throw tooDeep(source, limits);
    }
    if (!(error instanceof GraphQLError)) {
      throw error;
    }
    if (/^Syntax Error: Document contains more tha\w \d+ tokens/.test(error.message)) {
      throw limitExceeded('tokens', limits.tokens);
    }
    const message = clip(error.message, MAX_MESSAGE_LENGTH);
    throw new Refusal('GRAPHQL_PARSE_FAILED', [{ ...error.toJSON(), message }]);
  }
}

/** Tokens form a linked list, so a cached plan that keeps one literal would keep them all. */
function unlinkTokens(first: Token | undefined): void {
  let token: { prev: Token | null; next: Token | null } | null = first ?? null;
  while (token) {
    const { next }: { next: Token | null } = token;
    token.prev = null;
    token.next = null;
    token = next;
  }
}

/** The parser ran out of stack. This tells whether selections or a value nested that deeply. */
function tooDeep(source: Source, limits: Limits): Refusal {
  const lexer = new Lexer(source);
  let isInArguments = false;
  let open = 0;
  while (open < DEEP_NESTING && lexer.token.kind !== TokenKind.EOF) {
    const { kind } = lexer.advance();
    if (kind === TokenKind.PAREN_L || kind === TokenKind.PAREN_R) {
      isInArguments = kind === TokenKind.PAREN_L;
    }
    if (kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) {
      open++;
    }
    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) {
      open--;
    }
  }
  return isInArguments
    ? limitExceeded('inputDepth', limits.inputDepth)
    : limitExceeded('depth', limits.depth);
}
