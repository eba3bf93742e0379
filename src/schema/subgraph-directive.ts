/** Reads one use of a federation directive. An argument that is not listed here is dropped. */
import { type ConstDirectiveNode, Kind } from 'graphql';
import { printLiteral, printString } from '../text/syntax.ts';
import { parseFieldSet, printFieldSet } from '../view/federation/field-set.ts';
import type { DirectiveUse, KeptDirective } from '../view/federation/subgraph.ts';

/** `$shop { currency }` reads the context `shop`. */
const FROM_CONTEXT = /^[\s,]*\$[\s,]*(\w+)(.*)$/s;

export function readUse(name: KeptDirective, node: ConstDirectiveNode): DirectiveUse {
  switch (name) {
    case 'key': {
      const isResolvable = !literals(node, 'resolvable').includes('resolvable: false');
      const use = withFields(name, node);
      const args = isResolvable ? use.args : [...use.args, 'resolvable: false'];
      return { ...use, args, isResolvable };
    }
    case 'requires':
    case 'provides':
      return withFields(name, node);
    case 'override':
      return { name, args: literals(node, 'from', 'label') };
    case 'context':
      return { name, args: literals(node, 'name'), context: texts(node, 'name').join() };
    case 'fromContext':
      return readFromContext(node);
    case 'cost':
      return { name, args: literals(node, 'weight') };
    case 'listSize':
      return readListSize(node);
    default:
      return { name, args: [] };
  }
}

/** Federation 1 also takes `fields: id` and `fields: ["id", "sku"]`. */
function withFields(name: KeptDirective, node: ConstDirectiveNode): DirectiveUse {
  const fieldSet = parseFieldSet(texts(node, 'fields').join('\n'));
  return { name, args: [`fields: ${printString(printFieldSet(fieldSet))}`], fieldSets: [fieldSet] };
}

function readFromContext(node: ConstDirectiveNode): DirectiveUse {
  const [, context = '', selections = ''] = FROM_CONTEXT.exec(texts(node, 'field').join()) ?? [];
  const fieldSet = parseFieldSet(selections);
  const printed = printFieldSet(fieldSet);
  const hasFragments = fieldSet[0]?.kind === Kind.INLINE_FRAGMENT;
  const field = hasFragments ? `$${context} ${printed}` : `$${context} { ${printed} }`;
  const args = [`field: ${printString(field)}`];
  return { name: 'fromContext', args, fieldSets: [fieldSet], context };
}

function readListSize(node: ConstDirectiveNode): DirectiveUse {
  const list = (name: string, items: readonly string[]): string[] =>
    items.length > 0 ? [`${name}: [${items.map(printString).join(', ')}]`] : [];
  const slicingArguments = texts(node, 'slicingArguments');
  const fieldSets = texts(node, 'sizedFields').map(parseFieldSet);
  const args = [
    ...literals(node, 'assumedSize'),
    ...list('slicingArguments', slicingArguments),
    ...list('sizedFields', fieldSets.map(printFieldSet)),
    ...literals(node, 'requireOneSlicingArgument'),
  ];
  return { name: 'listSize', args, fieldSets, slicingArguments };
}

/** Those of these arguments that are given, each printed with its name. */
function literals(node: ConstDirectiveNode, ...names: string[]): string[] {
  return names.flatMap((name) => {
    const argument = node.arguments?.find((given) => given.name.value === name);
    return argument ? [`${name}: ${printLiteral(argument.value)}`] : [];
  });
}

/** The argument as a list of texts. A lone value is a list of one. */
function texts(node: ConstDirectiveNode, name: string): string[] {
  const value = node.arguments?.find((given) => given.name.value === name)?.value;
  const items = value?.kind === Kind.LIST ? value.values : [value];
  return items.flatMap((item) =>
    item?.kind === Kind.STRING || item?.kind === Kind.ENUM ? [item.value] : [],
  );
}
