/** Parses SDL one definition at a time. */
import { type DefinitionNode, Kind, type Location, type Token, TokenKind } from 'graphql';
import type { Steps } from '../steps.ts';
import { Parser } from '../text/graphql-internals.ts';

/**
 * The syntax tree lives as long as the schema, and most of graphql-js's tree is its chain of tokens.
 * This parser keeps only those at which a node starts or ends that an error can point to.
 */
export class SdlParser extends Parser {
  *definitions(): Steps<DefinitionNode[]> {
    const definitions: DefinitionNode[] = [];
    this.expectToken(TokenKind.SOF);
    do {
      definitions.push(this.parseDefinition());
      unlinkBefore(this._lexer.token);
      yield;
    } while (!this.peek(TokenKind.EOF));
    return definitions;
  }

  override node<Node extends { loc?: Location }>(start: Token, node: Node): Node {
    const isName = 'kind' in node && node.kind === Kind.NAME;
    return isName ? node : super.node(start, node);
  }
}

interface Linked {
  prev: Linked | null;
  next: Linked | null;
}

function unlinkBefore(last: Linked): void {
  let token = last;
  while (token.prev) {
    const { prev } = token;
    token.prev = null;
    prev.next = null;
    token = prev;
  }
}
