/**
 * What a field's mirrors truly are, by each generator's own naming or by a file of labels. None of
 * this uses scrim's inference.
 */
import { readFileSync } from 'node:fs';
import type { Element, Index } from '../../dist/view/elements.js';

export interface Truth {
  readonly name: string;
  /** The fields whose mirrors it knows. */
  readonly fields: readonly Element[];
  isMirror(element: Element, field: Element): boolean;
  /** False for what a person wrote into a generated schema, which follows no naming. */
  judges(element: Element): boolean;
}

/** Undefined for a schema of no known generator. */
export function generatedTruth(index: Index): Truth | undefined {
  if (index.query?.name === 'query_root') {
    return hasura(index);
  }
  return index.byCoordinate.has('Query.nodeId') ? postGraphile(index) : undefined;
}

/** The file maps each field to the coordinates of its mirrors. */
export function labelledTruth({ byCoordinate }: Index, path: string): Truth {
  const labels: Record<string, string[]> = JSON.parse(readFileSync(path, 'utf8'));
  const unknown = Object.entries(labels)
    .flat(2)
    .filter((coordinate) => !byCoordinate.has(coordinate));
  if (unknown.length > 0) {
    throw new Error(`${path} names what the schema lacks: ${unknown.join(', ')}`);
  }
  return {
    name: 'labels',
    fields: Object.keys(labels).flatMap((coordinate) => byCoordinate.get(coordinate) ?? []),
    isMirror: (element, field) => labels[field.coordinate]?.includes(element.coordinate) ?? false,
    judges: () => true,
  };
}

/** The fields of the types for which the generator made an input with this suffix. */
function columnsOf({ types, byCoordinate }: Index, suffix: string): Element[] {
  return types
    .filter(({ kind, name }) => kind === 'object' && byCoordinate.has(name + suffix))
    .filter(({ name }) => !/(_aggregate|Aggregates)$/.test(name))
    .flatMap(({ children }) => children);
}

const HASURA_TYPES = new RegExp(
  `^_(${[
    'bool_exp|order_by|update_column|select_column(_.+_columns)?',
    '(insert|set|inc|append|prepend|delete_key|delete_elem|delete_at_path)_input',
    '(pk_columns|stream_cursor_value)_input',
    '(avg|max|min|sum|variance|(stddev|var)(_pop|_samp)?)_(fields|order_by)',
  ].join('|')})$`,
);

/** The columns in `index_t_on_a_and_b`, `t_aId_bId_key` or `t_a_key`, as migrations name them. */
function constraintColumns(name: string): string[] {
  const indexed = /^index_.+?_on_(.+)$/.exec(name)?.[1]?.split('_and_');
  const keyed = /((_[a-z]+Id)+|_[a-z]+)_key$/.exec(name)?.[1]?.split('_');
  return indexed ?? keyed?.map((column) => column.replace(/Id$/, '_id')) ?? [];
}

function hasura(index: Index): Truth {
  const isMirror = ({ kind, name, parent }: Element, field: Element): boolean => {
    const table = field.parent?.name ?? '';
    const owner = parent?.name ?? '';
    if (kind === 'argument') {
      return name === field.name && [`${table}_by_pk`, `delete_${table}_by_pk`].includes(owner);
    }
    if (owner === `${table}_constraint`) {
      return field.type?.kind !== 'object' && constraintColumns(name).includes(field.name);
    }
    const isOfTable = owner.startsWith(table) && HASURA_TYPES.test(owner.slice(table.length));
    const isAggregate = name === `${field.name}_aggregate`;
    return isOfTable ? name === field.name || isAggregate : owner === table && isAggregate;
  };
  const judges = ({ kind, parent }: Element): boolean =>
    kind === 'argument'
      ? /_by_pk$/.test(parent?.name ?? '')
      : /^(?!update_)[a-z]/.test(parent?.name ?? '');
  return { name: "Hasura's naming", fields: columnsOf(index, '_bool_exp'), isMirror, judges };
}

const FUNCTION = '(Sum|DistinctCount|Min|Max|Average|(Stddev|Variance)(Sample|Population))';

function postGraphile(index: Index): Truth {
  const constant = (name: string): string => name.replace(/[A-Z]/g, '_$&').toUpperCase();
  const isMirror = ({ kind, name, parent }: Element, field: Element): boolean => {
    const table = field.parent?.name ?? '';
    const owner = parent?.name ?? '';
    const column = constant(field.name);
    if (kind === 'value') {
      const ofColumn = new RegExp(`^${column}(_ASC|_DESC|_TRUNCATED_TO_\\w+)?$`);
      const ofRelation = new RegExp(`^${column}_.+_(ASC|DESC)$`);
      const throughRelation = new RegExp(
        `^${table.toUpperCase()}S_BY_\\w+?_(SUM|COUNT|MIN|MAX|AVERAGE|SAMPLE|POPULATION)_${column}_(ASC|DESC)$`,
      );
      const isOwn = [`${table}sOrderBy`, `${table}sGroupBy`].includes(owner);
      const own = field.children.length > 0 ? ofRelation : ofColumn;
      return (isOwn && own.test(name)) || throughRelation.test(name);
    }
    const owners = new RegExp(
      `^(${table}(Condition|Filter|Input|Patch|${FUNCTION}(Aggregates|AggregateFilter))` +
        `|${table}sHaving${FUNCTION}Input|(Update|Delete)${table}(By\\w+)?Input` +
        `|node|${table.toLowerCase()}(By[A-Z]\\w*)?)$`,
    );
    return owners.test(owner) && [field.name, `${field.name}Exist`].includes(name);
  };
  const fields = columnsOf(index, 'Condition');
  return { name: "PostGraphile's naming", fields, isMirror, judges: () => true };
}
