/** The specification's rules for `@defer` and `@stream`, which graphql 16 lacks. */
import {
  type ASTVisitor,
  type DirectiveNode,
  GraphQLError,
  getNullableType,
  isListType,
  Kind,
  type ValidationContext,
} from 'graphql';
import { argumentOf } from './incremental.ts';
import { isIncrementalDirective } from './selections.ts';

export function IncrementalDirectivesRule(context: ValidationContext): ASTVisitor {
  const labelled = new Map<string, DirectiveNode>();

  function report(message: string, ...nodes: DirectiveNode[]): void {
    context.reportError(new GraphQLError(message, { nodes }));
  }

  function checkLabel(node: DirectiveNode): void {
    const label = argumentOf(node, 'label');
    if (label?.kind === Kind.VARIABLE) {
      report(`The label of "@${node.name.value}" must be a string, and not a variable.`, node);
    }
    if (label?.kind !== Kind.STRING) {
      return;
    }
    const earlier = labelled.get(label.value);
    if (earlier) {
      report('Each "@defer" and "@stream" must have a label of its own.', earlier, node);
    }
    labelled.set(label.value, node);
  }

  function checkPlace(node: DirectiveNode): void {
    const schema = context.getSchema();
    const parent = context.getParentType();
    const field = context.getFieldDef();
    const name = node.name.value;
    if (
      parent &&
      [schema.getMutationType(), schema.getSubscriptionType()].includes(parent as never)
    ) {
      report(`Directive "@${name}" cannot be used on the root type "${parent}".`, node);
    } else if (name === 'stream' && field && !isListType(getNullableType(field.type))) {
      report(`Directive "@stream" needs a list, and "${parent}.${field.name}" is none.`, node);
    }
  }

  return {
    Directive(node, _key, _parent, _path, ancestors) {
      if (!isIncrementalDirective(node) || !context.getDirective()) {
        return;
      }
      const isOnField = (ancestors.at(-1) as { kind: Kind }).kind === Kind.FIELD;
      if (isOnField === (node.name.value === 'stream')) {
        checkLabel(node);
        checkPlace(node);
      }
    },
  };
}
