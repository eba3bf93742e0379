/**
 * Measures how well mirrors are inferred. It restricts sampled fields in turn, and compares what
 * goes with each against a truth that does not come from inference.
 */
import { createHash } from 'node:crypto';
import { parseArgs } from 'node:util';
import { readSchemaFiles } from '../../dist/node/config/files.js';
import { readPolicy } from '../../dist/policy/policy.js';
import { readSchema } from '../../dist/schema/read.js';
import { type Element, type Index, indexOf } from '../../dist/view/elements.js';
import { inferMirrors } from '../../dist/view/mirrors/infer.js';
import { bindRules } from '../../dist/view/rules.js';
import type { UpstreamSchema } from '../../dist/view/upstream-schema.js';
import { decideVisibility, type Visibility } from '../../dist/view/visibility.js';
import { generatedTruth, labelledTruth, type Truth } from './mirror-truths.ts';
import { printTable, whole } from './report.ts';

const USAGE = 'Usage: mirrors.js [--fields 200] [--seed 1] [--list] SCHEMA[=LABELS]...';
const TIMED_RUNS = 5;

interface Outcome {
  readonly mirrors: string[];
  /** True mirrors that stay visible. */
  readonly missed: string[];
  /** Hidden as the field's mirrors, which they are not. */
  readonly wrong: string[];
  /** Hidden as the field's mirrors, where the truth cannot tell. */
  readonly unjudged: string[];
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    fields: { type: 'string', default: '200' },
    seed: { type: 'string', default: '1' },
    list: { type: 'boolean', default: false },
  },
});
if (positionals.length === 0) {
  console.error(USAGE);
  process.exit(2);
}
printTable(
  ['Schema', 'Elements', 'CPU ms', 'Truth', 'Fields', 'Mirrors', 'Missed', 'Wrong', 'Unjudged'],
  positionals.map(measure),
);

function measure(argument: string): string[] {
  const [path = '', labels] = argument.split('=');
  const schema = readSchema(readSchemaFiles([path]));
  const index = indexOf(schema.schema);
  const row = [path, whole(index.elements.length), whole(inferenceMs(index))];
  const truth = labels ? labelledTruth(index, labels) : generatedTruth(index);
  if (!truth) {
    return [...row, '', '', '', '', '', ''];
  }
  const whenOpen = visibilityOf(schema, {});
  const outcomes = sample(truth.fields).map((field) => outcomeOf(field, truth, whenOpen));
  const all = (key: keyof Outcome): string[] => outcomes.flatMap((outcome) => outcome[key]);
  for (const key of flags.list ? (['missed', 'wrong', 'unjudged'] as const) : []) {
    for (const line of all(key)) {
      console.log(`${key}: ${line}`);
    }
  }
  const counts = [outcomes, all('mirrors'), all('missed'), all('wrong'), all('unjudged')];
  return [...row, truth.name, ...counts.map(({ length }) => whole(length))];
}

/** The median. Each run gets a copy of the index, since inference is cached by index. */
function inferenceMs(index: Index): number | undefined {
  const times = Array.from({ length: TIMED_RUNS }, () => {
    const before = process.cpuUsage();
    inferMirrors({ ...index });
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return times.sort((a, b) => a - b)[TIMED_RUNS >> 1];
}

function sample(fields: readonly Element[]): Element[] {
  const rank = ({ coordinate }: Element): string =>
    createHash('sha256').update(`${flags.seed} ${coordinate}`).digest('hex');
  return fields.toSorted((a, b) => rank(a).localeCompare(rank(b))).slice(0, Number(flags.fields));
}

function visibilityOf(schema: UpstreamSchema, restrict: Record<string, string>): Visibility {
  const roles = { everyone: { allow: ['*'] } };
  const text = JSON.stringify({ version: 1, roles, restrict, mirrors: { infer: true } });
  const rules = bindRules(schema, readPolicy({ name: 'policy', text }));
  return decideVisibility(rules, new Set(['everyone']));
}

function outcomeOf(field: Element, truth: Truth, whenOpen: Visibility): Outcome {
  const { schema, index } = whenOpen.rules;
  const { reasons } = visibilityOf(schema, { [field.coordinate]: 'admin' });
  const mirrors = index.elements.filter(
    (element) => !whenOpen.reasons[element.id] && element.parent && truth.isMirror(element, field),
  );
  const extra = index.elements.filter((element) => {
    const reason = reasons[element.id];
    return reason?.rule === 'mirror' && reason.because === field && !mirrors.includes(element);
  });
  const lines = (elements: readonly Element[]): string[] =>
    elements.map(({ coordinate }) => `${coordinate} for ${field.coordinate}`);
  return {
    mirrors: lines(mirrors),
    missed: lines(mirrors.filter(({ id }) => !reasons[id])),
    wrong: lines(extra.filter(truth.judges)),
    unjudged: lines(extra.filter((element) => !truth.judges(element))),
  };
}
