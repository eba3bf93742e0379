/** Checks a guard's fetch against the whole schema, and against the arguments of its field. */
import {
  type DocumentNode,
  type GraphQLCompositeType,
  type GraphQLInputType,
  GraphQLNonNull,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isInputObjectType,
  Kind,
  parse,
  type SelectionNode,
  type SelectionSetNode,
  TypeNameMetaFieldDef,
  type ValueNode,
  validate,
  visit,
} from 'graphql';
import type { FetchEntry } from '../../policy/guards.ts';
import { InputError, messageOf, type Place } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import { printLiteral } from '../../text/syntax.ts';
import type { Element, InputValue } from '../elements.ts';
import { type Read, readOf } from './values.ts';

export interface FetchVariable {
  readonly name: string;
  /** An argument, and the input fields beneath it. */
  readonly path: readonly Element[];
  /** Never nullable: nothing is fetched without a value. */
  readonly type: GraphQLInputType;
}

type Texts = ReadonlyMap<string, string>;

export interface BoundFetch {
  /** On one line, and the same however the policy spaces it. */
  readonly text: string;
  readonly place: Place;
  readonly variables: readonly FetchVariable[];
  /** All that it selects. */
  readonly reads: readonly Read[];
  /** Its top-level fields, with `prefix` before their keys, and these texts for its variables. */
  print(prefix: string, variables: Texts): string;
}

const MEND = "Write one query with no name, as in '{ order(id: $id) { buyer { id } } }'.";

/** Throws an `InputError` for a fetch that `field` cannot make. */
export function bindFetch(entry: FetchEntry, field: Element, schema: GraphQLSchema): BoundFetch {
  const { place } = entry;
  const { selections } = parseFetch(entry);
  const variables = variablesOf(selections, entry, field);
  const print = (prefix: string, texts: Texts): string =>
    selections.map((selection) => printSelection(selection, texts, prefix)).join(' ');
  const text = `{ ${print('', new Map())} }`;

  const declared = variables.map(({ name, type }) => `$${name}: ${type}`).join(' ');
  const [error] = validate(schema, parse(`query ${declared && `(${declared})`} ${text}`));
  if (error) {
    const cause = `The fetch for ${field.coordinate} is not valid: ${error.message}`;
    throw new InputError({ place, cause });
  }
  const reads = readsIn(selections, schema.getQueryType() as GraphQLObjectType, schema);
  return { text, place, variables, reads, print };
}

function parseFetch({ text, place }: FetchEntry): SelectionSetNode {
  const invalid = (cause: string): InputError =>
    new InputError({ place, cause: `The fetch ${cause}`, mend: MEND });
  let document: DocumentNode;
  try {
    document = parse(text, { noLocation: true });
  } catch (error) {
    const [, path] = /\$(\w+(?:\.\w+)+)/.exec(text) ?? [];
    const mend = path ? `Give the path a name, as in variables: { id: ${path} }.` : MEND;
    throw new InputError({ place, cause: `The fetch cannot be read: ${messageOf(error)}`, mend });
  }
  const [query, other] = document.definitions;
  if (other || query?.kind !== Kind.OPERATION_DEFINITION || query.operation !== 'query') {
    throw invalid('is not a single query.');
  }
  if (query.variableDefinitions?.length) {
    throw invalid("declares variables. They are the field's arguments, and need no declaration.");
  }
  if (query.selectionSet.selections.some(({ kind }) => kind !== Kind.FIELD)) {
    throw invalid('has a fragment at its top level.');
  }
  visit(query, {
    Directive: ({ name }) => {
      throw invalid(`has the directive @${name.value}, and may have none.`);
    },
    Field: ({ name }) => {
      if (name.value === '__schema' || name.value === '__type') {
        throw invalid('introspects.');
      }
    },
  });
  return query.selectionSet;
}

function variablesOf(
  selections: readonly SelectionNode[],
  { variables, place }: FetchEntry,
  field: Element,
): FetchVariable[] {
  const used = new Set<string>();
  for (const selection of selections) {
    visit(selection, { Variable: ({ name }) => void used.add(name.value) });
  }
  for (const [name, given] of variables) {
    if (!used.has(name)) {
      const cause = `The fetch does not use the variable $${name}.`;
      throw new InputError({ place: given.place, cause, mend: didYouMean(name, used) });
    }
  }
  return [...used].map((name) => {
    const given = variables.get(name) ?? { path: [name], place };
    const path = inputsAlong(given.path, field, given.place);
    const { type } = (path.at(-1) as Element).definition as InputValue;
    return { name, path, type: new GraphQLNonNull(getNullableType(type)) as GraphQLInputType };
  });
}

function inputsAlong(names: readonly string[], field: Element, place: Place): Element[] {
  const path: Element[] = [];
  for (const name of names) {
    const holder = path.at(-1);
    const type = holder && getNullableType((holder.definition as InputValue).type);
    if (type && !isInputObjectType(type)) {
      const cause = `The path "${names.join('.')}" does not fit ${field.coordinate}: ${type} is not an input object.`;
      throw new InputError({ place, cause });
    }
    const owner = holder?.type ?? field;
    const input = owner.children.find((child) => child.name === name);
    if (!input) {
      const choices = owner.children.map((child) => child.name);
      throw new InputError({
        place,
        cause: `${owner.coordinate} has no ${holder ? 'field' : 'argument'} "${name}" for the fetch.`,
        mend:
          didYouMean(name, choices) ??
          'A variable is an argument of the field, or a path in them under variables. It cannot be a claim.',
      });
    }
    path.push(input);
  }
  return path;
}

function printValue(value: ValueNode, texts: Texts): string {
  const replaced: ValueNode = visit(value, {
    Variable: ({ name }) => ({ kind: Kind.ENUM, value: texts.get(name.value) ?? `$${name.value}` }),
  });
  return printLiteral(replaced);
}

function printSelection(selection: SelectionNode, texts: Texts, prefix = ''): string {
  if (selection.kind === Kind.FRAGMENT_SPREAD) {
    return `...${selection.name.value}`;
  }
  const inner = selection.selectionSet?.selections.map((child) => printSelection(child, texts));
  const body = inner ? ` { ${inner.join(' ')} }` : '';
  if (selection.kind === Kind.INLINE_FRAGMENT) {
    const { typeCondition } = selection;
    return `...${typeCondition ? ` on ${typeCondition.name.value}` : ''}${body}`;
  }
  const { alias, name, arguments: args = [] } = selection;
  const key = `${prefix}${(alias ?? name).value}`;
  const given = args.map((arg) => `${arg.name.value}: ${printValue(arg.value, texts)}`);
  const head = key === name.value ? key : `${key}: ${name.value}`;
  return `${head}${given.length > 0 ? `(${given.join(', ')})` : ''}${body}`;
}

/** The selections are valid, and have no spreads. */
function readsIn(
  selections: readonly SelectionNode[],
  parent: GraphQLCompositeType,
  schema: GraphQLSchema,
): Read[] {
  const reads = selections.flatMap((selection): Read[] => {
    if (selection.kind === Kind.FIELD) {
      const { alias, name, selectionSet } = selection;
      const isTypename = name.value === '__typename';
      const fields = isTypename ? {} : (parent as GraphQLObjectType).getFields();
      const { type } = fields[name.value] ?? TypeNameMetaFieldDef;
      const inner = getNamedType(type) as GraphQLCompositeType;
      const children = readsIn(selectionSet?.selections ?? [], inner, schema);
      return [readOf((alias ?? name).value, type, children)];
    }
    if (selection.kind !== Kind.INLINE_FRAGMENT) {
      return [];
    }
    const condition = schema.getType(selection.typeCondition?.name.value ?? parent.name);
    const inner = condition as GraphQLCompositeType;
    return readsIn(selection.selectionSet.selections, inner, schema).map(optional);
  });
  return merged(reads);
}

/** A key that is selected twice may have other fields each time, under other fragments. */
function merged(reads: readonly Read[]): Read[] {
  const byKey = new Map<string, Read>();
  for (const read of reads) {
    const other = byKey.get(read.key);
    const children = other && merged([...other.children, ...read.children].map(optional));
    byKey.set(read.key, children ? { ...optional(read), children } : read);
  }
  return [...byKey.values()];
}

function optional(read: Read): Read {
  return { ...read, isOptional: true };
}
