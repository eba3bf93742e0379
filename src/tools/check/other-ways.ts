/**
 * A guard or a preset protects one field, not its type. This finds the other fields that lead to
 * the same objects, where no rule on objects covers them.
 */
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import { hasId, objectTypesOf, typesGivenBy, wrappingFieldsOf } from '../shapes.ts';
import { grouped, listed } from '../wording.ts';
import type { DetailedProblem, Viewer } from './finding.ts';
import { proposedObjectRule } from './proposals.ts';
import { isRuled, openFields, type Protection, protectionOf } from './protections.ts';

interface Bypass {
  readonly field: Element;
  readonly protection: Protection;
  readonly type: Element;
  readonly path: string;
  readonly label: string;
}

const MAX_PROPOSALS = 5;

export function otherWays(rules: Rules, viewers: readonly Viewer[]): DetailedProblem[] {
  const visitor = viewers.find(({ held }) => held.has('anonymous'));
  const bypasses = viewers.flatMap((viewer) => bypassesFor(viewer, visitor));
  // A type has one rule, so every finding about it proposes the same line.
  const byType = grouped(bypasses, ({ type }) => type);
  const proposalFor = (type: Element): string => {
    const distinct = grouped(byType.get(type) ?? [], ({ protection }) => protection);
    return proposedObjectRule(type, [...distinct.keys()]);
  };
  return [...grouped(bypasses, ({ field }) => field)].map(([field, group]) => {
    const [{ protection }] = group;
    const once = (texts: string[]): string => listed([...new Set(texts)], 3);
    const types = [...new Set(group.map(({ type }) => type))];
    const names = once(types.map(({ name }) => name));
    const callers = once(group.map(({ label }) => label));
    const paths = once(group.map(({ path }) => path));
    const unruled = types.filter((type) => !rules.objects.has(type)).slice(0, MAX_PROPOSALS);
    return {
      place: protection.place,
      cause: `${field.coordinate} has a ${protection.kind}, but ${callers} can also reach ${names} by ${paths}.`,
      mend:
        unruled.length > 0
          ? 'If that data is private, add this under objects:'
          : `The rule on objects of ${names} exempts them. If it should not, narrow its exemption.`,
      details: unruled.map(proposalFor),
    };
  });
}

function bypassesFor(viewer: Viewer, visitor: Viewer | undefined): Bypass[] {
  const { rules, reasons, label } = viewer;
  const { roots, types, schema } = rules.index;
  const isVisible = ({ id }: Element): boolean => !reasons[id];
  const fields = types.flatMap((type) => (type.kind === 'object' ? type.children : []));
  const protections = new Map(
    fields.filter(isVisible).flatMap((field) => {
      const protection = protectionOf(viewer, field);
      return protection ? [[field, protection] as const] : [];
    }),
  );
  if (protections.size === 0) {
    return [];
  }

  const ways = openFields(viewer).flatMap(({ field, path }) =>
    objectTypesOf(field.type).map((type) => ({ type, path })),
  );
  const waysTo = grouped(ways, ({ type }) => type);
  const isItem = (type: Element): boolean => !wrappingFieldsOf(type).some(isVisible);
  const hasOpenData = ({ children }: Element): boolean =>
    children.some((field) => isVisible(field) && field.name !== 'id' && !protections.has(field));

  return [...protections].flatMap(([field, protection]) => {
    // A rule on a mutation is about the act, and not about its payload.
    if (field.parent?.definition === schema.getMutationType()) {
      return [];
    }
    const isOnRoot = roots.some((root) => root === field.parent);
    const items = typesGivenBy(field, isVisible).filter(isItem);
    return privateAmong(items, field, viewer, visitor)
      .filter((type) => isOnRoot || hasId(type))
      .filter((type) => hasOpenData(type) && !isRuled(viewer, type))
      .flatMap((type) => waysTo.get(type) ?? [])
      .map((way) => ({ ...way, field, protection, label }));
  });
}

/**
 * A field that visitors lack may give both a private `Buyer` and a `Seller` of which they see just
 * as much. Its rule is then taken to be about the first.
 */
function privateAmong(
  types: readonly Element[],
  field: Element,
  viewer: Viewer,
  visitor: Viewer | undefined,
): readonly Element[] {
  if (!visitor?.reasons[field.id]) {
    return types;
  }
  const isPublic = ({ children }: Element): boolean =>
    children.every(({ id }) => viewer.reasons[id] || !visitor.reasons[id]);
  const kept = types.filter((type) => !isPublic(type));
  return kept.length > 0 ? kept : types;
}
