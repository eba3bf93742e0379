/**
 * Only the upstream knows what its own scalars accept. Its error names the variable that scrim sent
 * and may quote the whole value, presets included. So the caller gets the scalar's reason alone, in
 * words that are the same with a preset and without:
 *
 *     Variable "$_scrim_0" got invalid value "x" at "_scrim_0.day"; Expected type "Day". No day.
 *     ->   Variable "$input" got an invalid value at "input.day": No day.
 */
import {
  type GraphQLFormattedError,
  type GraphQLInputType,
  getNamedType,
  isInputObjectType,
  isInputType,
  Kind,
  type ValueNode,
} from 'graphql';
import type { AuthorizedOperation } from '../../operation/authorize.ts';
import { inlineLiteral } from '../../operation/inline-literals.ts';
import { holdsCustomScalar, inputValue, isCustomScalar } from '../../operation/input-values.ts';
import type { Variable } from '../../operation/variables.ts';
import { isJsonObject, type JsonObject, own } from '../../text/json.ts';
import type { InputValue } from '../../view/elements.ts';
import type { Additions } from './additions.ts';
import type { Misfit } from './misfits.ts';
import { withoutSuggestion } from './redact.ts';

/** Where a refused value came from. Without a variable, it stands in the document. */
interface Source {
  readonly variable?: Variable;
  readonly path?: readonly string[];
}

export interface Request {
  readonly operation: AuthorizedOperation;
  /** The variables as the caller gave them, without defaults. */
  readonly given: Readonly<JsonObject>;
}

/** An argument that a preset touches, with what the caller wrote for it. */
interface PresetArgument {
  readonly type: GraphQLInputType;
  readonly literal: ValueNode | undefined;
  readonly value: unknown;
  /** Where in the argument the upstream's variable stands. */
  readonly start: readonly string[];
}

/** Whose value a custom scalar has refused. Undefined when the error is about no such value. */
export function scalarSource(misfit: Misfit, request: Request): Source | 'preset' | undefined {
  const { operation } = request;
  const { variable: name, path, reason } = misfit;
  const { plan, values } = operation;
  if (reason === undefined) {
    return undefined;
  }
  if (name === undefined) {
    return isAboutLiteral(misfit, operation) ? {} : undefined;
  }
  const variable =
    plan.variables.find(({ upstreamName }) => upstreamName === name) ??
    plan.embeddedVariables.find((embedded) => embedded.name === name)?.source;
  if (variable) {
    return isScalarIn(values[variable.name], variable.type, path) ? { variable, path } : undefined;
  }
  const argument = presetArgument(name, operation);
  if (!argument) {
    return undefined;
  }
  const within = path && [...argument.start, ...path];
  if (!isScalarIn(argument.value, argument.type, within)) {
    return undefined;
  }
  const source = within
    ? sourceAt(argument.literal, within, request)
    : onlySource(argument, request);
  return source ?? 'preset';
}

export function scalarError(
  { reason = '', code }: Misfit,
  { variable, path = [] }: Source,
  additions: Additions,
): GraphQLFormattedError {
  const shown = withoutSuggestion(reason);
  const ending = shown === '' || additions.isQuotedIn(shown) ? '.' : `: ${shown}`;
  if (!variable) {
    const message = `The document has an invalid value${ending}`;
    return { message, extensions: { code: 'BAD_USER_INPUT' } };
  }
  const { name, locations } = variable;
  const place = path.length > 0 ? ` at "${[name, ...path].join('.')}"` : '';
  const message = `Variable "$${name}" got an invalid value${place}${ending}`;
  return { message, locations, extensions: { code: code ?? 'BAD_USER_INPUT' } };
}

/** Where the error names no type, it must point at a plain value, or nowhere. */
function isAboutLiteral({ type, error }: Misfit, { plan, upstream }: AuthorizedOperation): boolean {
  const isInDefault = plan.variables.some((it) => holdsCustomScalar(it.defaultValue, it.type));
  if (!plan.hasCustomScalar && !isInDefault) {
    return false;
  }
  if (type !== undefined) {
    const named = plan.context.view.schema.getType(type);
    return isInputType(named) && isCustomScalar(named);
  }
  const [location]: unknown[] = Array.isArray(error.locations) ? error.locations : [];
  if (!isJsonObject(location)) {
    return true;
  }
  // The document is one line.
  return /["\d-]/.test(upstream?.query[Number(location.column) - 1] ?? '');
}

/** The argument that the upstream's variable `name` carries, whole or in part. */
function presetArgument(
  name: string,
  { plan, values }: AuthorizedOperation,
): PresetArgument | undefined {
  for (const { derived, literals } of plan.ruledFields) {
    for (const [argument, variable] of derived) {
      if (name !== variable && !name.startsWith(`${variable}_`)) {
        continue;
      }
      const { type } = argument.definition as InputValue;
      const value = values[variable];
      const parts =
        name === variable ? [] : inlineLiteral(variable, value, type, new Map()).variables;
      const start = parts.find((part) => part.name === name)?.path ?? [];
      return { type, literal: literals.get(argument.name), value, start };
    }
  }
  return undefined;
}

/** Without a path, any custom scalar in the value will do. */
function isScalarIn(value: unknown, type: GraphQLInputType, path?: readonly string[]): boolean {
  if (!path) {
    return holdsCustomScalar(value, type);
  }
  let inner: GraphQLInputType | undefined = type;
  for (const step of path.filter((name) => !/^\d/.test(name))) {
    inner = inner && typeOfField(inner, step);
  }
  return inner !== undefined && isCustomScalar(inner) && hasValueAt(value, path);
}

function typeOfField(type: GraphQLInputType, name: string): GraphQLInputType | undefined {
  const named = getNamedType(type);
  return isInputObjectType(named) ? named.getFields()[name]?.type : undefined;
}

function hasValueAt(root: unknown, path: readonly string[]): boolean {
  let value = root;
  for (const step of path) {
    value =
      typeof value === 'object' && value !== null ? own(value as JsonObject, step) : undefined;
  }
  return value !== undefined;
}

/** Follows the path through what the caller wrote. Undefined when they gave nothing there. */
function sourceAt(
  node: ValueNode | undefined,
  path: readonly string[],
  request: Request,
): Source | undefined {
  const { operation, given } = request;
  const [step, ...rest] = path;
  if (node?.kind === Kind.VARIABLE) {
    const variable = operation.plan.variables.find(({ name }) => name === node.name.value);
    // A variable's default stands in the document.
    const source = own(given, node.name.value) === undefined ? {} : { variable, path };
    return hasValueAt(operation.values[node.name.value], path) ? source : undefined;
  }
  if (step === undefined) {
    return node && {};
  }
  if (node?.kind === Kind.LIST) {
    return sourceAt(node.values[Number(step)], rest, request);
  }
  const fields = node?.kind === Kind.OBJECT ? node.fields : [];
  return sourceAt(fields.find(({ name }) => name.value === step)?.value, rest, request);
}

/** graphql-java gives no path. A variable is named when no other value can be meant. */
function onlySource(
  { literal, type }: PresetArgument,
  { operation: { plan, values }, given }: Request,
): Source | undefined {
  if (!literal) {
    return undefined;
  }
  const used = new Set(variablesIn(literal));
  const variables = plan.variables.filter(
    (variable) =>
      used.has(variable.name) && holdsCustomScalar(values[variable.name], variable.type),
  );
  const hasDefault = variables.some(({ name }) => own(given, name) === undefined);
  if (variables.length > 1 || hasDefault || holdsCustomScalar(inputValue(literal, type), type)) {
    return {};
  }
  return variables[0] && { variable: variables[0] };
}

function variablesIn(node: ValueNode): string[] {
  if (node.kind === Kind.LIST) {
    return node.values.flatMap(variablesIn);
  }
  if (node.kind === Kind.OBJECT) {
    return node.fields.flatMap(({ value }) => variablesIn(value));
  }
  return node.kind === Kind.VARIABLE ? [node.name.value] : [];
}
