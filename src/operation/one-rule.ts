import type { ASTNode, ASTVisitFn, ValidationRule } from 'graphql';

interface Handler {
  readonly enter?: ASTVisitFn<ASTNode>;
  readonly leave?: ASTVisitFn<ASTNode>;
}

/** One rule's handler, with the node that the rule is skipping. */
type Bound = readonly [handler: Handler, rule: { skipping?: ASTNode }];

/**
 * Several validation rules as one. For every document, graphql-js joins rules by asking each about
 * each of some fifty kinds of node. This reads only the kinds that they name. Planning a document
 * of 20 fields takes 1.6 times as long without it.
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
        const list = byKind.get(kind) ?? [];
        list.push(bound);
        byKind.set(kind, list);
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
