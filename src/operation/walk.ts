/** graphql-js's `visit` for a visitor that edits nothing, which is faster and can be interrupted. */
import type { ASTNode, Kind } from 'graphql';
import type { Steps } from '../steps.ts';
import { QueryDocumentKeys } from '../text/graphql-internals.ts';

export type Container = ASTNode | readonly ASTNode[];

/** As in graphql-js, lists count as parents, and `ancestors` ends above `parent`. */
export interface Walker {
  /** With `false`, the node's children are not walked. It is still left. */
  enter(node: ASTNode, parent: Container | undefined, ancestors: readonly Container[]): boolean;
  leave(node: ASTNode, parent: Container | undefined, ancestors: readonly Container[]): void;
}

const NODES_PER_STEP = 1000;

/** A name is read from the node that has it, and a description must not affect validation. */
const UNVISITED = ['name', 'alias', 'description'];

/** The last key comes first, since children wait on a stack. */
const CHILD_KEYS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries(QueryDocumentKeys).map(([kind, keys]) => [
    kind,
    keys.filter((key) => !UNVISITED.includes(key)).reverse(),
  ]),
);

const isList = Array.isArray as (container: unknown) => container is readonly ASTNode[];

export function* walk(root: ASTNode, walker: Walker): Steps<void> {
  const position = new Position(root, walker);
  while (position.advance(NODES_PER_STEP)) {
    yield;
  }
}

export function walkAtOnce(root: ASTNode, walker: Walker): void {
  new Position(root, walker).advance(Number.MAX_SAFE_INTEGER);
}

/** The names of the fragments that are spread within `root`, or of the variables in it. */
export function namesIn(root: ASTNode, kind: Kind.FRAGMENT_SPREAD | Kind.VARIABLE): string[] {
  const names: string[] = [];
  function enter(node: ASTNode): boolean {
    if (node.kind === kind) {
      names.push(node.name.value);
    }
    return true;
  }
  walkAtOnce(root, { enter, leave() {} });
  return names;
}

class Position {
  readonly #walker: Walker;
  /** What is still to be entered. A null stands for leaving the parent. */
  readonly #pending: (Container | null)[];
  readonly #ancestors: Container[] = [];
  #parent: Container | undefined;

  constructor(root: ASTNode, walker: Walker) {
    this.#walker = walker;
    this.#pending = [root];
  }

  /** Returns whether there is more to walk. */
  advance(moves: number): boolean {
    for (let move = 0; move < moves; move++) {
      const next = this.#pending.pop();
      if (next === undefined) {
        return false;
      }
      if (next === null) {
        this.#leave();
      } else {
        this.#enter(next);
      }
    }
    return true;
  }

  #enter(container: Container): void {
    const pending = this.#pending;
    pending.push(null);
    if (isList(container)) {
      for (let at = container.length - 1; at >= 0; at--) {
        pending.push(container[at] as ASTNode);
      }
    } else if (this.#walker.enter(container, this.#parent, this.#ancestors)) {
      this.#addChildren(container);
    }
    if (this.#parent) {
      this.#ancestors.push(this.#parent);
    }
    this.#parent = container;
  }

  #addChildren(node: ASTNode): void {
    for (const key of CHILD_KEYS.get(node.kind) as readonly string[]) {
      const child = (node as unknown as Record<string, Container | undefined>)[key];
      if (child && !(isList(child) && child.length === 0)) {
        this.#pending.push(child);
      }
    }
  }

  #leave(): void {
    const container = this.#parent as Container;
    this.#parent = this.#ancestors.pop();
    if (!isList(container)) {
      this.#walker.leave(container, this.#parent, this.#ancestors);
    }
  }
}
