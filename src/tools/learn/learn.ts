import {
  type Document,
  isCollection,
  isMap,
  isScalar,
  type Node,
  parseDocument,
  Scalar,
  visit,
  YAMLMap,
  YAMLSeq,
} from 'yaml';
import { readPolicy } from '../../policy/policy.ts';
import { assumedRoles } from '../../policy/roles.ts';
import type { Problem, TextFile } from '../../text/problem.ts';
import type { Element, Index } from '../../view/elements.ts';
import { explainHidden } from '../../view/reason.ts';
import { bindRules } from '../../view/rules.ts';
import type { UpstreamSchema } from '../../view/upstream-schema.ts';
import { labelOf, type RoleNames } from '../callers.ts';
import { dryRun } from '../dry-run.ts';
import { Inspector } from '../inspector.ts';
import { isStopped, verdictOf } from '../outcome.ts';
import { counted, listed, stepLine } from '../wording.ts';
import { assignFields } from './assign.ts';
import type { Usage } from './usage.ts';

export interface LearnOptions {
  /** A policy to keep, all but its allow lists and its audit mode. */
  readonly base?: TextFile;
  /** The only roles that may get fields, beside the built-in ones. */
  readonly roles?: RoleNames;
}

export interface Draft {
  readonly text: string;
  readonly warnings: readonly Problem[];
}

const BLANK: TextFile = { name: 'policy', text: 'version: 1\n' };

/**
 * Drafts the smallest allow lists under which everything that was used runs. Whatever the base
 * policy's other rules still refuse is reported as a warning.
 */
export async function learnPolicy(
  usages: readonly Usage[],
  schema: UpstreamSchema,
  { base = BLANK, roles }: LearnOptions = {},
): Promise<Draft> {
  const rules = bindRules(schema, readPolicy(base));
  const assignment = assignFields(usages, rules, roles);
  const count = usages.reduce((sum, usage) => sum + usage.count, 0);
  const heading = `# Drafted by scrim learn from ${counted(count, 'operation')}. Review it: it allows whatever was used.`;
  const text = `${heading}\n${writeDraft(base.text, assignment.allowed, rules.index)}`;

  const inspector = new Inspector(bindRules(schema, readPolicy({ name: 'the draft', text })));
  const warnings = [...assignment.warnings];
  for (const usage of usages) {
    warnings.push(...(await stillRefused(inspector, usage)));
  }
  return { text, warnings };
}

function writeDraft(
  base: string,
  allowed: ReadonlyMap<string, ReadonlySet<Element>>,
  { roots }: Index,
): string {
  // Root fields come first in each list, since a reviewer starts with them.
  const rank = ({ parent }: Element): number =>
    parent && roots.includes(parent) ? roots.indexOf(parent) : roots.length;
  const draft = editable(base.replace(/^# Drafted by scrim learn.*\n/, ''));
  if (draft.get('onHidden') === 'audit') {
    draft.delete('onHidden');
  }
  const blockAt = (parent: Document | YAMLMap, key: string): YAMLMap => {
    const given = parent.get(key, true);
    const map = Object.assign(isMap(given) ? given : new YAMLMap(), { flow: false });
    parent.set(key, map);
    return map;
  };
  const roles = blockAt(draft, 'roles');
  for (const { key, value } of roles.items) {
    if (isScalar(key)) {
      key.value = key.source ?? String(key.value);
    }
    if (isMap(value)) {
      for (const list of ['allow', 'except']) {
        value.delete(list);
      }
    }
  }
  for (const [role, fields] of [...allowed].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const list = new YAMLSeq();
    list.items = [...fields]
      .sort((a, b) => rank(a) - rank(b) || a.id - b.id)
      .map(({ coordinate }) => new Scalar(coordinate));
    if (role.includes(',') && !roles.has(role)) {
      roles.set(Object.assign(new Scalar(role), { type: Scalar.QUOTE_DOUBLE }), new YAMLMap());
    }
    blockAt(roles, role).set('allow', list);
  }
  return draft.toString({ lineWidth: 120, flowCollectionPadding: false });
}

/** In a policy, quotes say that such text is one role or a fixed value. */
const NEEDS_QUOTES = /,|^claims[.[]|^\$/;

/**
 * Parses a policy for editing, and keeps its comments and long numbers. JSON becomes block style.
 * Each YAML alias is replaced by a copy, so that an edit changes one place only.
 */
function editable(text: string): Document {
  const document = parseDocument(text, { intAsBigInt: true });
  const isJson = isMap(document.contents) && document.contents.flow;
  visit(document, {
    Alias: (_, alias) =>
      Object.assign(alias.resolve(document)?.clone() as Node, { anchor: undefined }),
  });
  visit(document, {
    Value(_, node) {
      node.anchor = undefined;
      if (isJson && isCollection(node)) {
        node.flow = false;
      } else if (isJson && isScalar(node) && !NEEDS_QUOTES.test(String(node.value))) {
        node.type = undefined;
      }
    },
  });
  return document;
}

async function stillRefused(
  inspector: Inspector,
  { roles, coordinates, operations }: Usage,
): Promise<Problem[]> {
  const { index, policy } = inspector.rules;
  const held = assumedRoles(policy, roles);
  const label = labelOf(
    roles.filter((role) => role !== 'authenticated' && (role !== 'everyone' || roles.length < 2)),
  );
  const problems: Problem[] = [];
  for (const operation of operations) {
    const outcome = await dryRun(inspector, {
      operation,
      caller: { roles: held },
      trusted: true,
    });
    if (!isStopped(outcome)) {
      continue;
    }
    const [first] = outcome.hidden;
    const why =
      outcome.unknown.length === 0 && first
        ? `${first.map(stepLine).join('. ')}.`
        : outcome.errors[0]?.cause;
    const cause = `${operation.name ?? 'The operation'} ${verdictOf(outcome)} for ${label} under the draft. ${why ?? ''}`;
    problems.push({ place: outcome.place, cause });
  }
  if (operations.length > 0) {
    return problems;
  }

  const { reasons } = inspector.visibility(held);
  const unknown = [...coordinates].filter((coordinate) => !index.byCoordinate.has(coordinate));
  if (unknown.length > 0) {
    problems.push({ cause: `The log names ${listed(unknown)}, which the schema lacks.` });
  }
  for (const coordinate of coordinates) {
    const element = index.byCoordinate.get(coordinate);
    const steps = element ? explainHidden(reasons, element) : [];
    if (steps.length > 0) {
      problems.push({
        cause: `${label} used what the draft hides. ${steps.map(stepLine).join('. ')}.`,
      });
    }
  }
  return problems;
}
