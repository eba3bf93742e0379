/**
 * graphql-js's `validate`, with its rules and its errors, and less set-up for each document. The
 * original asks every rule about each of some fifty kinds of node, visits every name, and cannot
 * be interrupted.
 */
import {
  type ASTNode,
  type ASTVisitFn,
  type ASTVisitor,
  assertValidSchema,
  type DocumentNode,
  GraphQLError,
  GraphQLSchema,
  getEnterLeaveForKind,
  Kind,
  TypeInfo,
  ValidationContext,
  type ValidationRule,
} from 'graphql';
import type { Steps } from '../steps.ts';
import type { SuggestionBudget } from './suggestions.ts';
import { BoundedContext } from './validation-context.ts';
import { type Container, type Walker, walk } from './walk.ts';

export interface Validation {
  readonly errors: readonly GraphQLError[];
  /** Set when it ended early, since there were too many errors or a rule had too much work. */
  readonly stoppedBy?: 'errors' | 'work';
}

export type Validator = (
  schema: GraphQLSchema,
  document: DocumentNode,
  suggestions: SuggestionBudget,
) => Steps<Validation>;

export interface Rule {
  readonly create: ValidationRule;
  /** False for a node at which the rule neither finds an error nor notes anything. */
  readonly concerns?: (node: ASTNode, context: ValidationContext) => boolean;
}

/** What one rule does on entering or leaving one kind of node. */
interface Handler extends Rule {
  /** The rule's position among all rules. */
  readonly rule: number;
  readonly phase: 'enter' | 'leave';
}

type Handlers = ReadonlyMap<Kind, Readonly<Record<Handler['phase'], readonly Handler[]>>>;

const TOO_MANY_ERRORS = new Error('The document has too many errors.');

/** Every further error might copy the same huge name. */
const MAX_QUOTED_LENGTH = 100_000;
const TOO_LONG = new Error('An error is too long.');

/** No rule reads the path of a node. */
const NO_PATH: readonly never[] = [];

/** Whether graphql-js gave up, since the document was too much work. */
function isAborted(error: unknown): boolean {
  return error instanceof GraphQLError && error.message === 'Validation aborted.';
}

export function createValidator(rules: readonly Rule[], maxErrors: number): Validator {
  const handlers = handlersOf(rules);
  return function* validate(schema, document, suggestions) {
    assertValidSchema(schema);
    const errors: GraphQLError[] = [];
    const typeInfo = new TypeInfo(schema);
    const context = new BoundedContext(schema, document, typeInfo, suggestions, (error) => {
      if (errors.length >= maxErrors) {
        throw TOO_MANY_ERRORS;
      }
      errors.push(error);
      if (error.message.length > MAX_QUOTED_LENGTH) {
        throw TOO_LONG;
      }
    });
    try {
      yield* walk(document, new RunningRules(handlers, context, typeInfo));
      return { errors };
    } catch (error) {
      if (error === TOO_MANY_ERRORS) {
        return { errors, stoppedBy: 'errors' };
      }
      if (error === TOO_LONG || isAborted(error)) {
        return { errors, stoppedBy: 'work' };
      }
      // The rule on subscriptions throws its error for a directive that it cannot evaluate.
      if (error instanceof GraphQLError) {
        return { errors: [...errors, error] };
      }
      throw error;
    }
  };
}

/** A rule visits the same kinds in every document, so an empty one shows them. */
function handlersOf(rules: readonly Rule[]): Handlers {
  const schema = new GraphQLSchema({});
  const document: DocumentNode = { kind: Kind.DOCUMENT, definitions: [] };
  const context = new ValidationContext(schema, document, new TypeInfo(schema), () => {});
  const visitors = rules.map(({ create }) => create(context));

  function handlersFor(kind: Kind, phase: Handler['phase']): Handler[] {
    const found: Handler[] = [];
    for (const [rule, { create, concerns }] of rules.entries()) {
      if (getEnterLeaveForKind(visitors[rule] as ASTVisitor, kind)[phase]) {
        found.push({ create, concerns, rule, phase });
      }
    }
    return found;
  }

  return new Map(
    Object.values(Kind).map((kind) => [
      kind,
      { enter: handlersFor(kind, 'enter'), leave: handlersFor(kind, 'leave') },
    ]),
  );
}

/** The rules at work on one document. Each starts at the first node that concerns it. */
class RunningRules implements Walker {
  readonly #handlers: Handlers;
  readonly #context: BoundedContext;
  readonly #typeInfo: TypeInfo;
  /** By rule. */
  readonly #visitors: (ASTVisitor | undefined)[] = [];
  /** The rules that have asked to skip the children of a node, the innermost node last. */
  readonly #skips: { readonly rule: number; readonly node: ASTNode }[] = [];
  readonly #functions = new Map<Handler, ASTVisitFn<ASTNode> | undefined>();

  constructor(handlers: Handlers, context: BoundedContext, typeInfo: TypeInfo) {
    this.#handlers = handlers;
    this.#context = context;
    this.#typeInfo = typeInfo;
  }

  enter(node: ASTNode, parent: Container | undefined, ancestors: readonly Container[]): boolean {
    this.#typeInfo.enter(node);
    this.#context.node = node;
    for (const handler of this.#handlers.get(node.kind)?.enter ?? []) {
      const result = this.#functionAt(node, handler)?.(node, undefined, parent, NO_PATH, ancestors);
      if (result === false) {
        this.#skips.push({ rule: handler.rule, node });
      }
    }
    return true;
  }

  leave(node: ASTNode, parent: Container | undefined, ancestors: readonly Container[]): void {
    for (const handler of this.#handlers.get(node.kind)?.leave ?? []) {
      this.#functionAt(node, handler)?.(node, undefined, parent, NO_PATH, ancestors);
    }
    while (this.#skips.at(-1)?.node === node) {
      this.#skips.pop();
    }
    this.#typeInfo.leave(node);
  }

  #isSkipping(rule: number): boolean {
    return this.#skips.length > 0 && this.#skips.some((skip) => skip.rule === rule);
  }

  #functionAt(node: ASTNode, handler: Handler): ASTVisitFn<ASTNode> | undefined {
    const { create, concerns, rule, phase } = handler;
    if ((concerns && !concerns(node, this.#context)) || this.#isSkipping(rule)) {
      return undefined;
    }
    let found = this.#functions.get(handler);
    if (!found) {
      this.#visitors[rule] ??= create(this.#context);
      found = getEnterLeaveForKind(this.#visitors[rule], node.kind)[phase];
      this.#functions.set(handler, found);
    }
    return found;
  }
}
