/**
 * A guard or a preset protects one field, not its type. This finds the other fields that lead to
 * the same objects.
 */
import { isTouched } from '../../operation/presets.ts';
import type { Place, Problem } from '../../text/problem.ts';
import type { Element } from '../../view/elements.ts';
import { bindingGuards } from '../callers.ts';
import { grouped, listed } from '../wording.ts';
import type { Viewer } from './finding.ts';

interface Protection {
  readonly kind: 'guard' | 'preset';
  readonly place: Place | undefined;
}

/** The fields through which a page or a connection holds its items. */
const WRAPPING = ['edges', 'node', 'nodes', 'items', 'results'];
/** By convention, such a root field gives the caller's own data. */
const OWN_DATA = /^(me|viewer|self|(my|current)[A-Z_]\w*)$/;

export function otherWays(viewers: readonly Viewer[]): Problem[] {
  return [...grouped(viewers.flatMap(bypassesFor), ({ field }) => field)].map(([field, group]) => {
    const [{ protection }] = group;
    const once = (texts: string[]): string => listed([...new Set(texts)], 3);
    const types = once(group.map(({ type }) => type.name));
    const callers = once(group.map(({ label }) => label));
    const paths = once(group.map(({ path }) => path));
    return {
      place: protection.place,
      cause: `${field.coordinate} has a ${protection.kind}, but ${callers} can also reach ${types} by ${paths}.`,
      mend: 'If that data is private, guard or restrict those fields too.',
    };
  });
}

interface Bypass {
  readonly field: Element;
  readonly protection: Protection;
  readonly type: Element;
  readonly path: string;
  readonly label: string;
}

function bypassesFor(viewer: Viewer): Bypass[] {
  const { rules, reasons, label } = viewer;
  const { roots, types, schema } = rules.index;
  const visible = (elements: readonly Element[]): Element[] =>
    elements.filter(({ id }) => !reasons[id]);
  const objectsOf = ({ type }: Element): Element[] =>
    visible(type ? [type, ...type.subtypes] : []).filter(({ kind }) => kind === 'object');
  const fields = visible(types.flatMap((type) => (type.kind === 'object' ? type.children : [])));
  const protections = new Map(
    fields.flatMap((field) =>
      protectionOf(viewer, field).map((protection) => [field, protection] as const),
    ),
  );
  if (protections.size === 0) {
    return [];
  }

  // Breadth first, so that each type has its shortest open path, and then each further field that
  // leads into it.
  const paths = new Map<Element, string[]>(visible(roots).map((root) => [root, ['']]));
  for (const [type, [path]] of paths) {
    for (const field of visible(type.children)) {
      if (protections.has(field) || (roots.includes(type) && OWN_DATA.test(field.name))) {
        continue;
      }
      for (const target of objectsOf(field)) {
        const known = paths.get(target) ?? [];
        paths.set(target, known);
        known.push(path ? `${path} > ${field.coordinate}` : field.coordinate);
      }
    }
  }

  const itemsOf = (field: Element): Element[] => {
    const found = new Set(objectsOf(field));
    for (const type of found) {
      for (const inner of wrapped(type)) {
        for (const item of objectsOf(inner)) {
          found.add(item);
        }
      }
    }
    return [...found].filter((type) => wrapped(type).length === 0);
  };
  const hasId = (type: Element): boolean => type.children.some(({ name }) => name === 'id');
  const wrapped = (type: Element): Element[] =>
    hasId(type) ? [] : visible(type.children).filter(({ name }) => WRAPPING.includes(name));

  return [...protections].flatMap(([field, protection]) => {
    // A rule on a mutation is about the act, and not about its payload.
    if (field.parent?.definition === schema.getMutationType()) {
      return [];
    }
    const isOnRoot = roots.some((root) => root === field.parent);
    return itemsOf(field)
      .filter((type) => isOnRoot || hasId(type))
      .filter((type) =>
        visible(type.children).some((inner) => inner.name !== 'id' && !protections.has(inner)),
      )
      .flatMap((type) => (paths.get(type) ?? []).filter(Boolean).map((path) => ({ type, path })))
      .map((way) => ({ ...way, field, protection, label }));
  });
}

function protectionOf({ rules, presets, held }: Viewer, field: Element): Protection[] {
  const [guard] = bindingGuards(rules, held, field);
  if (guard) {
    return [{ kind: 'guard', place: guard.place }];
  }
  const argument = field.children.find((input) => isTouched(input, presets));
  if (!argument) {
    return [];
  }
  const inputs = new Set([argument]);
  for (const input of inputs) {
    const [preset] = presets.byElement.get(input) ?? [];
    if (preset) {
      return [{ kind: 'preset', place: preset.pattern.place }];
    }
    for (const inner of input.type?.children ?? []) {
      if (isTouched(inner, presets)) {
        inputs.add(inner);
      }
    }
  }
  return [];
}
