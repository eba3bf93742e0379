/**
 * graphql-js's `validate`, with its rules and its errors, and less set-up for each document. The
 * original asks every rule about each of some fifty kinds of node, and visits every name. Planning
 * a document of 20 fields takes about twice as long with it.
 */
import {
  type ASTNode,
  type ASTVisitFn,
  type ASTVisitor,
  type ASTVisitorKeyMap,
  assertValidSchema,
  type DocumentNode,
  GraphQLError,
  GraphQLSchema,
  getEnterLeaveForKind,
  Kind,
  TypeInfo,
  ValidationContext,
  type ValidationRule,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { QueryDocumentKeys } from '../text/graphql-internals.ts';

export type Validator = (schema: GraphQLSchema, document: DocumentNode) => GraphQLError[];

/** A rule at work on one document. */
interface RunningRule {
  readonly visitor: ASTVisitor;
  /** The node whose children it has asked to skip. */
  skipping: ASTNode | undefined;
}

/** What a rule does at one kind of node. */
interface Handler {
  readonly rule: RunningRule;
  readonly enter: ASTVisitFn<ASTNode> | undefined;
  readonly leave: ASTVisitFn<ASTNode> | undefined;
}

type RulesByKind = ReadonlyMap<Kind, readonly ValidationRule[]>;

/** A rule reads a name from the node that has it, and a description must not affect validation. */
const UNVISITED = ['name', 'alias', 'description'];
const VISITED_KEYS: ASTVisitorKeyMap = Object.fromEntries(
  Object.entries(QueryDocumentKeys).map(([kind, keys]) => [
    kind,
    keys.filter((key) => !UNVISITED.includes(key)),
  ]),
);

export function createValidator(rules: readonly ValidationRule[], maxErrors: number): Validator {
  const rulesByKind = groupByKind(rules);
  return (schema, document) => {
    assertValidSchema(schema);
    const errors: GraphQLError[] = [];
    const typeInfo = new TypeInfo(schema);
    const context = new ValidationContext(schema, document, typeInfo, (error) => {
      if (errors.length >= maxErrors) {
        throw new GraphQLError(
          'Too many validation errors, error limit reached. Validation aborted.',
        );
      }
      errors.push(error);
    });
    try {
      visit(document, visitWithTypeInfo(typeInfo, joinRules(rulesByKind, context)), VISITED_KEYS);
    } catch (error) {
      // graphql-js also gives up with such an error when a document is too much work.
      if (!(error instanceof GraphQLError)) {
        throw error;
      }
      errors.push(error);
    }
    return errors;
  };
}

/** A rule visits the same kinds in every document, so an empty one shows them. */
function groupByKind(rules: readonly ValidationRule[]): RulesByKind {
  const schema = new GraphQLSchema({});
  const document: DocumentNode = { kind: Kind.DOCUMENT, definitions: [] };
  const context = new ValidationContext(schema, document, new TypeInfo(schema), () => {});
  const visitors = rules.map((rule) => rule(context));
  const rulesFor = (kind: Kind): ValidationRule[] =>
    rules.filter((_, at) => {
      const { enter, leave } = getEnterLeaveForKind(visitors[at] as ASTVisitor, kind);
      return enter !== undefined || leave !== undefined;
    });
  return new Map(Object.values(Kind).map((kind) => [kind, rulesFor(kind)]));
}

/** Each rule starts at the first node of a kind that it visits. */
function joinRules(rulesByKind: RulesByKind, context: ValidationContext): ASTVisitor {
  const running = new Map<ValidationRule, RunningRule>();
  const handlers = new Map<Kind, Handler[]>();

  function handlerOf(create: ValidationRule, kind: Kind): Handler {
    const rule = running.get(create) ?? { visitor: create(context), skipping: undefined };
    running.set(create, rule);
    const { enter, leave } = getEnterLeaveForKind(rule.visitor, kind);
    return { rule, enter, leave };
  }

  function handlersOf({ kind }: ASTNode): Handler[] {
    let found = handlers.get(kind);
    if (!found) {
      found = (rulesByKind.get(kind) ?? []).map((rule) => handlerOf(rule, kind));
      handlers.set(kind, found);
    }
    return found;
  }

  return {
    enter(node, key, parent, path, ancestors) {
      for (const { rule, enter } of handlersOf(node)) {
        if (enter && !rule.skipping) {
          const result = enter(node, key, parent, path, ancestors);
          rule.skipping = result === false ? node : undefined;
        }
      }
    },
    leave(node, key, parent, path, ancestors) {
      for (const { rule, leave } of handlersOf(node)) {
        if (!rule.skipping) {
          leave?.(node, key, parent, path, ancestors);
        } else if (rule.skipping === node) {
          rule.skipping = undefined;
        }
      }
    },
  };
}
