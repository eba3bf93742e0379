/** The words that schemas put around the names of their types and fields. */
import type { Words } from './words.ts';

export type Vocabulary = ReadonlySet<string>;

function vocabulary(...parts: (string | Vocabulary)[]): Vocabulary {
  return new Set(
    parts.flatMap((part) => (typeof part === 'string' ? part.trim().split(/\s+/) : [...part])),
  );
}

export function hasAny(words: Words, known: Vocabulary): boolean {
  return words.some((word) => known.has(word));
}

export function hasOnly(words: Words, known: Vocabulary): boolean {
  return words.every((word) => known.has(word));
}

export const DIRECTIONS = vocabulary('asc desc ascending descending');

export const LOGIC = vocabulary('and or not nor');

/** These mark a type or a field as an aggregate. */
export const AGGREGATES = vocabulary('aggregate aggregates aggregated aggregation aggregations');

export const FUNCTIONS = vocabulary(`
  count distinct sum avg average mean median min max
  stddev var variance pop population samp sample corr covar
`);

/** These may follow a field's name, as in `name_not_starts_with` and `AT_TRUNCATED_TO_DAY`. */
export const SUFFIXES = vocabulary(
  DIRECTIONS,
  LOGIC,
  AGGREGATES,
  FUNCTIONS,
  `eq ne neq equal equals exact iexact is in nin gt gte ge lt lte le greater less than
  between range from to before after since until at
  like ilike contains icontains containsi ncontains includes starts ends with prefix suffix
  startswith istartswith endswith iendswith regex iregex match matches search insensitive
  null isnull nulls first last empty exist exists some every none all any single overlap
  truncated date time iso year quarter month week day hour minute second length longest shortest
  filter filters sort order add remove set inc increment decrement subtract multiply divide
  append prepend push connect disconnect`,
);

/** These may come before a field's name, as in `minPrice` and `hasCategory`. */
export const PREFIXES = vocabulary(
  FUNCTIONS,
  'has is not with without exclude from to number of sort order filter by add remove set new last',
);

/** These say that an input chooses or orders objects. */
export const FILTERS = vocabulary(`
  where filter filters condition conditions criteria exp having
  sort sorting orderby groupby distinct cursor
`);

/** These say that an input picks one object. */
export const LOOKUPS = vocabulary('unique pk connect disconnect constraint');

export const WRITES = vocabulary('create update upsert');

export const DELETIONS = vocabulary('delete remove destroy');

/** An input whose name has only these words is no field, but holds inputs for the same objects. */
export const STRUCTURE = vocabulary(
  LOGIC,
  AGGREGATES,
  FUNCTIONS,
  FILTERS,
  LOOKUPS,
  DELETIONS,
  `input inputs data object objects record records value values patch changes attributes node
  options params parameter parameters args arguments query example probe dto search relevance
  order by group on field fields column columns key keys bool initial conflict
  some every none all any is one many
  create insert update updates upsert set inc append prepend elem at path`,
);

/** These surround a type's name in the names of its inputs, as in `UserUncheckedCreateInput`. */
export const TYPE_WORDS = vocabulary(
  STRUCTURE,
  `type enum model scalar select stream list relation rel arr obj nested nullable unchecked with
  to mutation subscription envelope inline bulk new edit add request grouped
  response result results selection output`,
);

/** Whole names, without case or underscores, of inputs that page or steer a list. */
export const PAGING = vocabulary(`
  first last before after limit offset skip take top start cursor count size batchsize
  page pagesize pagenumber perpage paging pagination distinct direction ordering reverse
  sort sortby sortorder order orderby search query filter where clientmutationid
`);

/** Whole names of the fields in which a wrapper holds its objects. */
export const HOLDERS = vocabulary(`
  edges node nodes items item data results result records record rows returning
  content docs entries elements list hits values
`);

/** Whole names of the fields whose own fields count as their owner's. */
export const EMBEDDED = vocabulary('attributes customfields');

/** A wrapper's field whose name has only these words says nothing of any one object. */
export const BOOKKEEPING = vocabulary(
  AGGREGATES,
  `total count items elements results records rows docs affected num number of size length
  page pages per info meta pagination cursor token offset limit start end first last
  has is more next previous prev grouped ok success message code error errors client mutation id`,
);

/** The last word in the name of a type that only carries a mutation's result. */
export const PAYLOADS = vocabulary('payload response result results output');

/** The last word in the name of a type that carries objects. */
export const WRAPPERS = vocabulary(PAYLOADS, 'connection edge list page slice segment collection');

export const SIGN_INS = vocabulary('login authenticate auth token');
