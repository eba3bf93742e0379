import type { ASTNode, ASTVisitFn, ValidationRule } from 'graphql';

interface Handler {
  readonly enter?: ASTVisitFn<ASTNode>;
  readonly leave?: ASTVisitFn<ASTNode>;
}

/** One rule's handler, with the node that the rule is skipping. */
type Bound = readonly [handler: Handler, rule: { skipping?: ASTNode }];

/**
 * Several validation rules as one. graphql-js joins them by asking each rule about each of some
 * fifty kinds of node, for every document, which is over a third of the work of planning a small
 * one. This reads only the kinds they name.
 */
export function asOneRule(rules: readonly ValidationRule[]): ValidationRule {
  return (context) => {
    const forAll: Bound[] = [];
    const byKind = new Map<string, Bound[]>();
    for (const rule of rules) {
      const visitor = rule(context) as Handler & Record<string, Handler | ASTVisitFn<ASTNode>>;
      const state = {};
      if (visitor.enter || visitor.leave) {
        forAll.push([visitor, state]);
      }
      for (const [kind, given] of Object.entries(visitor)) {
        const bound: Bound = [typeof given === 'function' ? { enter: given } : given, state];
        byKind.set(kind, [...(byKind.get(kind) ?? []), bound]);
      }
    }
    for (const list of byKind.values()) {
      list.push(...forAll);
    }

    return {
      enter(node, key, parent, path, ancestors) {
        for (const [{ enter }, rule] of byKind.get(node.kind) ?? forAll) {
          if (rule.skipping) {
            continue;
          }
          const result = enter?.(node, key, parent, path, ancestors);
          rule.skipping = result === false ? node : undefined;
        }
      },
      leave(node, key, parent, path, ancestors) {
        for (const [{ leave }, rule] of byKind.get(node.kind) ?? forAll) {
          if (!rule.skipping) {
            leave?.(node, key, parent, path, ancestors);
          } else if (rule.skipping === node) {
            rule.skipping = undefined;
          }
        }
      },
    };
  };
}
