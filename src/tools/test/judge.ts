/** Decides whether a caller gets a sample object or a field of it, with the server's own code. */
import { type GraphQLObjectType, getNullableType, isRequiredArgument, Kind } from 'graphql';
import { planRequest } from '../../gateway/authorize.ts';
import type { Access } from '../../gateway/snapshot/access.ts';
import { applyRules } from '../../operation/apply-rules.ts';
import type { PlanContext } from '../../operation/context.ts';
import { isTouched } from '../../operation/presets.ts';
import type { RuledField } from '../../operation/ruled-fields.ts';
import { checkVariables, type Variable } from '../../operation/variables.ts';
import type { Facts } from '../../policy/condition.ts';
import { Refusal } from '../../refusal.ts';
import type { JsonObject } from '../../text/json.ts';
import { InputError } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import { type BoundCondition, conditionsOn } from '../../view/conditions/bind.ts';
import { readSample } from '../../view/conditions/values.ts';
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import type { SupposedCaller } from '../callers.ts';
import { guardRemarks, objectRemarks } from '../explain/conditions.ts';
import { explainElement } from '../explain/element.ts';
import { remarkLines } from '../explain/remark.ts';
import type { Inspector } from '../inspector.ts';
import { placed, stepLine } from '../wording.ts';
import type { SampleCheck, SampleObject } from './samples.ts';

export interface Judgement {
  readonly isGiven: boolean;
  readonly why: readonly string[];
}

/** Throws an `InputError` when the sample lacks what the field's guards need. */
export async function judgeSample(
  inspector: Inspector,
  caller: SupposedCaller,
  sample: SampleCheck,
): Promise<Judgement> {
  const { rules } = inspector;
  const { type, field } = sample;
  const element = field ?? type;
  const { isEmpty, reasons } = inspector.visibility(caller.roles);
  if (isEmpty || reasons[element.id]) {
    const { because } = explainElement(inspector, caller.roles, element);
    return { isGiven: false, why: because.map(stepLine) };
  }

  const access = inspector.access(caller);
  const ofField = field && whyDenied(field, sample, await contextOf(inspector, access), access);
  const failure = whyWithheld(sample, rules, access) ?? ofField;
  if (failure) {
    return { isGiven: false, why: [failure] };
  }
  const remarks = [
    ...objectRemarks(rules, caller.roles, [type]),
    ...guardRemarks(rules, caller.roles, field ? [field] : []),
  ];
  const none = `No guard and no rule on objects is on ${element.coordinate}`;
  return { isGiven: true, why: remarks.length > 0 ? remarks.flatMap(remarkLines) : [none] };
}

function whyWithheld(object: SampleObject, rules: Rules, access: Access): string | undefined {
  const { type, self, node } = object;
  const failed = conditionsOn(rules.objects, type, access.roles).find(
    (rule) => !holdsFor(rule, self, access.facts()),
  );
  if (failed) {
    return placed(`The rule on objects of ${type.name} is false: ${failed.text}`, failed.place);
  }
  return node && whyWithheld(node, rules, access);
}

function holdsFor(rule: BoundCondition, sample: Readonly<JsonObject>, facts: Facts): boolean {
  return rule.holds({ ...facts, self: readSample(sample, rule.reads ?? []) });
}

function whyDenied(
  field: Element,
  sample: SampleCheck,
  context: PlanContext,
  access: Access,
): string | undefined {
  const ruled = ruledField(field, context);
  const values = argumentsOf(ruled, sample, context);
  const applied = applyRules([ruled], values, context, access, sample.fetched);
  const isFalse = ({ text, place }: BoundCondition, cause?: string): string =>
    placed(`The guard on ${field.coordinate} is false: ${text}`, place) +
    (cause ? `. ${cause}` : '');

  const failure = applied.failures.get(ruled);
  if (failure instanceof Refusal) {
    return `The request is refused. ${failure.detail.cause ?? failure.message}`;
  }
  if (failure) {
    return isFalse(failure.guard, failure.cause);
  }
  const [fetch] = applied.fetching.get(ruled) ?? [];
  if (fetch) {
    throw new InputError({
      place: sample.place,
      cause: `A fetch decides whether ${field.coordinate} runs, and the sample has no result for it.`,
      mend: `Under fetched, give the data for ${fetch.bound.text}.`,
    });
  }
  const onSelf = [...(applied.selfFacts.get(ruled) ?? [])];
  const [failed] = onSelf.find(([guard, { facts }]) => !holdsFor(guard, sample.self, facts)) ?? [];
  return failed && isFalse(failed);
}

/** The field as an operation would have it that gives each argument as a variable of its name. */
function ruledField(field: Element, { rules, presets, exemptions }: PlanContext): RuledField {
  const touched = field.children.filter((argument) => isTouched(argument, presets));
  return {
    id: 0,
    field,
    literals: new Map(
      field.children.map(({ name }) => [
        name,
        { kind: Kind.VARIABLE, name: { kind: Kind.NAME, value: name } },
      ]),
    ),
    derived: new Map(touched.map((argument) => [argument, argument.name])),
    guards: exemptions.applying(rules.guards.get(field)),
    takesRepresentations: false,
  };
}

/** A sample may leave out `args` where no guard reads them. */
function argumentsOf(
  { field, guards }: RuledField,
  { type, args, place }: SampleCheck,
  context: PlanContext,
): JsonObject {
  if (!args && !guards.some(({ variables, fetch }) => fetch || variables.has('args'))) {
    return {};
  }
  const holder = context.view.schema.getType(type.name) as GraphQLObjectType;
  const visible = holder.getFields()[field.name]?.args ?? [];
  const names = visible.map(({ name }) => name);
  const unknown = Object.keys(args ?? {}).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    const cause = `${field.coordinate} has no argument "${unknown}" for this caller.`;
    throw new InputError({ place, cause, mend: didYouMean(unknown, names) });
  }
  const declared = visible.map(
    (argument): Variable => ({
      name: argument.name,
      upstreamName: argument.name,
      type: isRequiredArgument(argument) ? argument.type : getNullableType(argument.type),
      defaultValue: undefined,
      printedDefault: undefined,
      isCondition: false,
      locations: [],
    }),
  );
  try {
    return checkVariables(declared, args ?? {}, context);
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    const why = error.errors[0]?.message.replace('Variable "$', 'The argument "');
    throw new InputError({ place, cause: `The args do not fit ${field.coordinate}. ${why}` });
  }
}

/** Every plan of a caller has the same context. */
async function contextOf({ snapshot }: Inspector, access: Access): Promise<PlanContext> {
  const document = { text: '{__typename}', trusted: true, stored: false };
  const view = await snapshot.views.of(access.profile);
  return planRequest({ snapshot, access, document, request: {} }, view).plan.context;
}
