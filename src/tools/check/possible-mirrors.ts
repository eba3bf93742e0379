/** Finds what looks like a mirror of a field that is kept from a caller, but has no link. */
import type { Problem } from '../../text/problem.ts';
import type { Element, Index } from '../../view/elements.ts';
import { copiesOf } from '../../view/mirrors/copies.ts';
import { inferMirrors } from '../../view/mirrors/infer.ts';
import type { Unlinked } from '../../view/mirrors/inputs.ts';
import type { Mirrors } from '../../view/mirrors/link.ts';
import { fieldsNamed } from '../../view/mirrors/match.ts';
import { isComposite, isIdentifier, typeNameOf } from '../../view/mirrors/shapes.ts';
import { withholding } from '../../view/mirrors/telling.ts';
import { PAGING } from '../../view/mirrors/vocabulary.ts';
import { keyOf, mentioned, type Words, wordsOf } from '../../view/mirrors/words.ts';
import { isNamedByPolicy } from '../../view/reason.ts';
import type { Rules } from '../../view/rules.ts';
import { grouped, listed } from '../wording.ts';
import type { Viewer } from './finding.ts';

const FREE_TEXT =
  /^(sort|sorts|sortby|sortfield|order|orderby|ordering|groupby|search|term|q|query|filter|filters|where)$/;
const SEARCH = /^(search|term|q|query)$/;
const MAX_PASTED = 6;

/** `alike` has a field's name in its own. In `free` text or JSON, a caller can name any field. */
interface Suspect {
  readonly kind: 'alike' | 'free';
  readonly element: Element;
  readonly field: Element;
}

export function possibleMirrors(rules: Rules, viewers: readonly Viewer[]): Problem[] {
  const { mirrors, policy, index } = rules;
  if (!mirrors || !policy.mirrors?.infer) {
    return [];
  }
  const isLoose = (element: Element): boolean =>
    !mirrors.byMirror.has(element) && !mirrors.excepted.has(element);
  const unlinked = inferMirrors(index).unlinked.filter(({ element }) => isLoose(element));
  const loose = index.elements.filter((element) => isInput(element) && isLoose(element));
  const all = viewers.flatMap((viewer) => [
    ...suspectsFor(viewer, unlinked),
    ...suspectsBeyond(viewer, unlinked),
    ...namesakesFor(viewer, loose),
    ...copiesFor(viewer, mirrors).filter(({ element }) => isLoose(element)),
  ]);
  const suspects = [...grouped(all, ({ element }) => element).values()].map(([first]) => first);
  const groups = grouped(suspects, ({ kind, field }) => (kind === 'free' ? field.parent : field));
  return [...groups.values()].map((group) => ({
    place: { file: policy.file },
    ...problemOf(group),
  }));
}

function suspectsFor({ rules, reasons, held }: Viewer, unlinked: readonly Unlinked[]): Suspect[] {
  const guarded = withholding(rules.guards, held);
  return unlinked.flatMap((input): Suspect[] => {
    const { element, subject, use, start } = input;
    if (reasons[element.id] || (element.kind === 'argument' && reasons[start.id])) {
      return [];
    }
    const isKept = (field: Element): boolean =>
      reasons[field.id] !== undefined || (use !== 'write' && guarded.has(field));
    if (isFreeText(input)) {
      const kept = subject.fields.filter((each) => isColumn(each) && isKept(each));
      const field = kept.find(({ id }) => isNamedByPolicy(reasons[id])) ?? kept[0];
      return field ? [{ kind: 'free', element, field }] : [];
    }
    const field = mentioned(wordsOf(element.name), (run) => fieldsNamed(run, subject))
      .flat()
      .find((each) => !isIdentifier(each) && (use !== 'write' || isColumn(each)) && isKept(each));
    return field && !isPaging(input) ? [{ kind: 'alike', element, field }] : [];
  });
}

/**
 * Filters that may reach a field one relation away: by its name, as the `sku` of a product's
 * variants, or by a path in free text, as `sort: "writer.phone"`.
 */
function suspectsBeyond(viewer: Viewer, unlinked: readonly Unlinked[]): Suspect[] {
  const { rules, reasons } = viewer;
  const { subjects } = inferMirrors(rules.index);
  const singled = [...singledOut(viewer)].filter((each) => isColumn(each) && !isIdentifier(each));
  const singledOf = grouped(singled, ({ parent }) => parent);
  const filters = unlinked.filter(({ element, use }) => use === 'filter' && !reasons[element.id]);
  return filters.flatMap((input): Suspect[] => {
    const { element, subject } = input;
    const key = keyOfField(element);
    const beyond = subject.fields
      .flatMap(({ type }) => subjects.of(type).types)
      .flatMap((type) => singledOf.get(type) ?? []);
    const takesPath = isFreeText(input) && !SEARCH.test(key);
    const field = beyond.find(
      (each) => takesPath || (keyOfField(each) === key && isInput(element)),
    );
    return field ? [{ kind: takesPath ? 'free' : 'alike', element, field }] : [];
  });
}

/** Output fields that repeat a field, and are neither hidden nor guarded themselves. */
function copiesFor(viewer: Viewer, mirrors: Mirrors): Suspect[] {
  const { rules, reasons } = viewer;
  const { subjects } = inferMirrors(rules.index);
  const singled = singledOut(viewer);
  const isOpen = (field: Element): boolean => !reasons[field.id] && !singled.has(field);
  const open = grouped(objectFields(rules.index).filter(isOpen), keyOfField);
  return [...singled].flatMap((field) =>
    copiesOf(field, open.get(keyOfField(field)) ?? [], mirrors, subjects)
      .filter(isOpen)
      .map((element): Suspect => ({ kind: 'alike', element, field })),
  );
}

/** The fields that the policy restricts, excepts or guards, rather than just not allowing them. */
function singledOut({ rules, reasons, held }: Viewer): Set<Element> {
  const guarded = withholding(rules.guards, held);
  const isSingled = (field: Element): boolean =>
    isNamedByPolicy(reasons[field.id]) || guarded.has(field);
  return new Set(objectFields(rules.index).filter(isSingled));
}

function objectFields({ types, roots }: Index): Element[] {
  return types.flatMap((type) =>
    type.kind === 'object' && !roots.includes(type) ? type.children : [],
  );
}

function keyOfField({ name }: Element): string {
  return keyOf(wordsOf(name));
}

/**
 * Inputs anywhere that have the name of a restricted field. They are suspect only while the caller
 * sees no field of that name, for which they could stand instead.
 */
function namesakesFor({ rules: { index }, reasons }: Viewer, loose: readonly Element[]): Suspect[] {
  const fields = objectFields(index);
  const visible = new Set(fields.filter(({ id }) => !reasons[id]).map(keyOfField));
  const restricted = grouped(
    fields.filter((field) => isColumn(field) && isNamedByPolicy(reasons[field.id])),
    keyOfField,
  );
  const find = (run: Words): readonly Element[] | undefined =>
    visible.has(keyOf(run)) ? [] : restricted.get(keyOf(run));
  return (restricted.size > 0 ? loose : []).flatMap((element): Suspect[] => {
    const [field] = reasons[element.id] ? [] : mentioned(wordsOf(element.name), find).flat();
    return field ? [{ kind: 'alike', element, field }] : [];
  });
}

/** An input that could carry a field's value. What goes with a password is a credential. */
function isInput({ kind, name, parent }: Element): boolean {
  if (PAGING.has(keyOf(wordsOf(name)))) {
    return false;
  }
  if (kind === 'value') {
    return parent?.users.every((user) => user.kind !== 'field') ?? false;
  }
  const isCredential = parent?.children.some((input) => input.name === 'password');
  return (kind === 'argument' || kind === 'inputField') && !isCredential;
}

function isColumn({ type, children }: Element): boolean {
  return !isComposite(type) && children.length === 0;
}

function isFreeText({ element, use }: Unlinked): boolean {
  const key = keyOf(wordsOf(element.name));
  const isText = element.type ? element.type.kind === 'scalar' : typeNameOf(element) === 'String';
  return isText && FREE_TEXT.test(key) && (use === 'filter' || /^(where|filters?)$/.test(key));
}

/** An input with a field's very name is left unlinked only when it steers a list. */
function isPaging({ element, subject }: Unlinked): boolean {
  return fieldsNamed(wordsOf(element.name), subject) !== undefined;
}

function problemOf(group: readonly [Suspect, ...Suspect[]]): Problem {
  const [{ kind, field }] = group;
  const names = group.map(({ element }) => element.coordinate);
  const pasted = names.slice(0, MAX_PASTED).map((name) => JSON.stringify(name));
  const original = kind === 'free' ? `${field.parent?.name}.*` : field.coordinate;
  const also = `also: { ${pasted.map((name) => `${name}: ${original}`).join(', ')} }`;
  const except = `except: [${pasted.join(', ')}]`;
  const cause =
    kind === 'free'
      ? `Free text or JSON in ${listed(names, 3)} may reach ${field.coordinate}, which is kept from some callers.`
      : `${listed(names, 3)} may stand for ${field.coordinate}, which is kept from some callers.`;
  return { cause, mend: `If so, add under mirrors: ${also}. If not: ${except}` };
}
