import {
  type Alias,
  type Document,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
} from 'yaml';
import { InputError, messageOf, type Place, type Problem, type TextFile } from './problem.ts';
import { checkLength, formatBytes, type SizeLimit, TEXT_SIZE, tooLarge } from './size-limits.ts';

export type Path = readonly PropertyKey[];

export interface YamlFile {
  readonly value: unknown;
  /** Where the entry at `path` stands, or else its nearest ancestor. */
  placeOf(path: Path): Place;
  /** The scalar at `path` as it was typed. */
  sourceOf(path: Path): string | undefined;
  /** Whether the scalar at `path` is in quotes. */
  isQuoted(path: Path): boolean;
  /** Whether the key of the entry at `path` is in quotes. */
  isKeyQuoted(path: Path): boolean;
  /** The keys that YAML would read as something else, such as `007`. `value` has them as typed. */
  readonly unclearKeys: readonly UnclearKey[];
}

export interface UnclearKey {
  readonly path: Path;
  /** The key that YAML would make of it: `7` for `007`, and the empty text for `null`. */
  readonly reading: string;
}

const QUOTE =
  'Put the text in quotes, as in "*" or "@name": YAML gives its first character another meaning.';
const MENDS: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'Indent with spaces, not tabs.',
  DUPLICATE_KEY: 'Merge the two entries, or remove one.',
  BAD_ALIAS: QUOTE,
  BAD_SCALAR_START: QUOTE,
  TAG_RESOLVE_FAILED: QUOTE,
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put a value that holds ": " in quotes.',
  MULTIPLE_DOCS: 'Remove the second "---".',
};
const ANY_MEND = 'Check the indentation, brackets and quotes here.';
export const NO_BREAK_SPACE = 'Replace the no-break space (U+00A0) on this line with a plain one.';
const SLASH_COMMENT = 'Start a comment with "#", not with "//" or "/*".';

/** Faults that the parser reports as something else. */
const LINE_MENDS: readonly (readonly [sign: RegExp, mend: string])[] = [
  [/^\s*```/, 'Remove the Markdown fence.'],
  [/^[^"'#]*\u00a0/, NO_BREAK_SPACE],
  [/^\s*\/[/*]/, SLASH_COMMENT],
  [/^(?:[^"'#]*[\s[,{])?\*/, QUOTE],
];

/**
 * Reads YAML, and so JSON too. A YAML warning is an error here, since it changes the meaning.
 * `limit` holds for the text with its aliases written out.
 */
export function readYaml({ name, text }: TextFile, limit: SizeLimit = TEXT_SIZE): YamlFile {
  checkLength(name, text, limit);
  const lineCounter = new LineCounter();
  const placeAt = (offset = 0): Place => ({
    file: name,
    line: Math.max(1, lineCounter.linePos(offset).line),
  });
  try {
    // yaml's own check for duplicate keys is quadratic.
    const document = parseDocument(text.replace(/^\uFEFF/, ''), {
      lineCounter,
      prettyErrors: false,
      uniqueKeys: false,
    });
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) {
      const place = placeAt(fault.pos[0]);
      const line = text.split('\n')[(place.line ?? 1) - 1] ?? '';
      const mend =
        LINE_MENDS.find(([sign]) => sign.test(line))?.[1] ?? MENDS[fault.code] ?? ANY_MEND;
      throw new InputError({ place, cause: `${fault.message}.`, mend });
    }
    const unclearKeys = keysToText(document);
    const targets = aliasTargets(document);
    const problems = misreadings(document, targets, placeAt);
    if (problems.length > 0) {
      throw new InputError(problems);
    }
    if (targets.size > 0 && text.length + aliasedLength(document, targets) > limit.bytes) {
      const finding = `With its aliases written out, this text has more than ${formatBytes(limit.bytes)}.`;
      throw tooLarge(name, finding, limit);
    }
    const find = finder(document, targets);
    return {
      value: document.toJS(),
      placeOf: (path) => placeAt(find(path).offset),
      sourceOf: (path) => {
        const { node } = find(path);
        return isScalar(node) ? node.source : undefined;
      },
      isQuoted: (path) => isQuoted(find(path).node),
      isKeyQuoted: (path) => isQuoted(find(path).key),
      unclearKeys,
    };
  } catch (error) {
    if (error instanceof InputError) {
      throw error;
    }
    const mend = 'Use fewer aliases, and less nesting.';
    throw new InputError({
      place: { file: name },
      cause: `The file cannot be read: ${messageOf(error)}.`,
      mend,
    });
  }
}

function isQuoted(node: unknown): boolean {
  return isScalar(node) && node.type !== 'PLAIN';
}

/** Makes each key the text that was typed, and lists those that YAML would have changed. */
function keysToText(document: Document): UnclearKey[] {
  const unclear: UnclearKey[] = [];
  visit(document, {
    Pair(_, pair, ancestors) {
      const { key } = pair;
      // A merge key is a symbol.
      if (!isScalar(key) || typeof key.value === 'string' || typeof key.value === 'symbol') {
        return;
      }
      const reading = String(key.value ?? '');
      key.value = key.source;
      if (reading !== key.source) {
        unclear.push({ path: pathOf([...ancestors, pair]), reading });
      }
    },
  });
  return unclear;
}

function pathOf(nodes: readonly unknown[]): Path {
  return nodes.flatMap((node, depth): PropertyKey[] => {
    if (isPair(node)) {
      return [String(node.key)];
    }
    return isSeq(node) ? [node.items.indexOf(nodes[depth + 1])] : [];
  });
}

type Targets = ReadonlyMap<Alias, Node | undefined>;

/** yaml's own `resolve` walks the whole document for each alias. */
function aliasTargets(document: Document): Targets {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node | undefined>();
  visit(document, {
    Alias(_, alias) {
      targets.set(alias, anchors.get(alias.source));
    },
    Value(_, node) {
      if (node.anchor) {
        anchors.set(node.anchor, node);
      }
    },
  });
  return targets;
}

/**
 * The characters that all aliases stand for. yaml's own guard counts uses and not sizes, and lets
 * any number of empty lists pass.
 */
function aliasedLength(document: Document, targets: Targets): number {
  const beneath = new Map<unknown, number>();
  visit(document, {
    Alias(_, alias, ancestors) {
      // A target ends before its alias, so all aliases beneath it have been counted.
      const target = targets.get(alias);
      const [start = 0, end = 0] = target?.range ?? [];
      const length = end - start + (beneath.get(target) ?? 0);
      for (const ancestor of ancestors) {
        beneath.set(ancestor, (beneath.get(ancestor) ?? 0) + length);
      }
    },
  });
  return beneath.get(document) ?? 0;
}

/** What parses as YAML and cannot be what the author meant. */
function misreadings(
  document: Document,
  targets: Targets,
  placeAt: (offset?: number) => Place,
): Problem[] {
  const problems: Problem[] = [];
  const report = (node: unknown, cause: string, mend?: string): void => {
    problems.push({ place: placeAt(isNode(node) ? node.range?.[0] : 0), cause, mend });
  };
  visit(document, {
    Alias(_, alias, ancestors) {
      const target = targets.get(alias);
      if (!target) {
        report(
          alias,
          `*${alias.source} reads as a YAML alias.`,
          `Put it in quotes: "*${alias.source}".`,
        );
      } else if (ancestors.includes(target)) {
        report(alias, `The alias *${alias.source} holds itself.`, 'Remove it.');
      }
    },
    Map(_, map) {
      const seen = new Set<string>();
      for (const { key } of map.items) {
        const text = isScalar(key) ? String(key.value) : undefined;
        if (text === undefined) {
          report(key, 'This key is not plain text.', QUOTE);
        } else if (text === '__proto__') {
          report(key, 'The key "__proto__" is reserved.', 'Choose another name.');
        } else if (text.includes('\u00a0')) {
          report(key, `The key ${JSON.stringify(text)} is not what it looks like.`, NO_BREAK_SPACE);
        } else if (/^\/[/*]/.test(text)) {
          report(key, 'This comment reads as a key.', SLASH_COMMENT);
        } else if (seen.has(text)) {
          report(key, `The key "${text}" is given twice.`, MENDS.DUPLICATE_KEY);
        } else {
          seen.add(text);
        }
      }
    },
  });
  return problems;
}

interface Found {
  readonly key?: unknown;
  readonly node: unknown;
  readonly offset: number | undefined;
}

function finder(document: Document, targets: Targets): (path: Path) => Found {
  const indexes = new Map<unknown, Map<string, Found>>();
  const entry = (key: unknown, node: unknown): Found => ({
    key,
    node: isAlias(node) ? targets.get(node) : node,
    offset: isNode(key) ? key.range?.[0] : undefined,
  });
  const childrenOf = (node: unknown): Map<string, Found> => {
    const children = indexes.get(node) ?? new Map<string, Found>();
    if (indexes.has(node)) {
      return children;
    }
    if (isMap(node)) {
      for (const { key, value } of node.items) {
        children.set(String(key), entry(key, value));
      }
    }
    if (isSeq(node)) {
      for (const [index, item] of node.items.entries()) {
        children.set(String(index), entry(item, item));
      }
    }
    indexes.set(node, children);
    return children;
  };
  return (path) =>
    path.reduce<Found>(
      (parent, key) =>
        childrenOf(parent.node).get(String(key)) ?? { node: undefined, offset: parent.offset },
      entry(document.contents, document.contents),
    );
}
