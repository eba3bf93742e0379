/** Upper bounds on the memory of views. The tests hold each against the measured heap. */
import { forEachInSteps, type Steps } from '../steps.ts';
import { printLiteral } from '../text/syntax.ts';
import { defaultLiteral, ELEMENTS_PER_STEP, type Element } from './elements.ts';
import { COPIED, type Fates, HIDDEN } from './lazy/fates.ts';
import type { Rules } from './rules.ts';
import type { Visibility } from './visibility.ts';

export type Builder = 'mapped' | 'lazy';

/** The schema object, the built-in types' entries, and the cache's own. */
const VIEW_BYTES = 12_000;
/** V8's hash tables take 24 bytes a slot, and may have three slots for each entry. */
const ENTRY_BYTES = 72;
const TYPE_BYTES = 700;
const MEMBER_BYTES = 120;
const WRAPPER_BYTES = 32;
/** The check of variables keeps a closure for each input field and each of its wrappers. */
const CHECK_BYTES = 130;
/** A member that `mapSchema` builds also has its own `extensions`, and a list of arguments. */
const MAPPED_MEMBER_BYTES = 60;

/** What a view holds once all of it has been used, with its key and the SDL of its `_service`. */
export function* viewBytes(rules: Rules, fates: Fates, builder: Builder): Steps<number> {
  const { elements, query } = rules.index;
  const isVisible = ({ id }: Element): boolean => fates[id] !== HIDDEN;
  const isOwn = (element: Element): boolean =>
    builder === 'mapped' || element.kind === 'directive' || fates[element.id] === COPIED;
  const hasSdl = query?.children.some((field) => field.name === '_service' && isVisible(field));
  // The fates take a byte for each element, and the key a bit.
  let bytes = VIEW_BYTES + 2 * elements.length;
  const add = (element: Element): void => {
    if (!isVisible(element)) {
      return;
    }
    const { parent } = element;
    if (!parent) {
      bytes += typeBytes(element, isOwn(element));
    } else if (isOwn(parent)) {
      // Only fields and arguments are shared one by one.
      const isCopy = isOwn(element) || (parent.kind !== 'field' && element.kind !== 'field');
      bytes += memberBytes(element, isCopy, builder);
    }
    if (hasSdl) {
      bytes += 2 * printedLength(element, rules);
    }
  };
  yield* forEachInSteps(elements, add, ELEMENTS_PER_STEP);
  return bytes;
}

/** Each supertype means an entry in a map of subtypes, and one in two lists. */
function typeBytes({ kind, supertypes, subtypes }: Element, isOwn: boolean): number {
  const relations = supertypes.length * (ENTRY_BYTES + 24) + (subtypes.length > 0 ? TYPE_BYTES : 0);
  const own = TYPE_BYTES + (kind === 'input' ? 4 * CHECK_BYTES : 0);
  // Introspection keeps the types in a sorted list.
  return ENTRY_BYTES + 8 + relations + (isOwn ? own : 0);
}

function memberBytes({ kind, definition }: Element, isCopy: boolean, builder: Builder): number {
  const entry = kind === 'argument' ? 8 : ENTRY_BYTES;
  if (!isCopy) {
    return entry;
  }
  let bytes = entry + MEMBER_BYTES + (builder === 'mapped' ? MAPPED_MEMBER_BYTES : 0);
  if (!('type' in definition)) {
    // An enum finds its values both by name and by value.
    return bytes + 2 * ENTRY_BYTES;
  }
  const check = kind === 'inputField' ? CHECK_BYTES : 0;
  bytes += 3 * check;
  for (let type = definition.type; 'ofType' in type; type = type.ofType) {
    bytes += WRAPPER_BYTES + check;
  }
  return bytes;
}

/** Keywords, punctuation and indentation. */
const SYNTAX_LENGTH = 40;
const DIRECTIVE_LENGTH = 30;

function printedLength(element: Element, { schema: { subgraph } }: Rules): number {
  const { name, coordinate, definition, supertypes } = element;
  const literal = defaultLiteral(definition);
  const uses = (subgraph?.isRead && subgraph.uses.get(coordinate)) || [];
  const texts = [
    name,
    'type' in definition ? String(definition.type) : '',
    literal ? printLiteral(literal) : '',
    ...supertypes.map((type) => (type.parent ? '' : `${type.name} ${name}`)),
    ...uses.flatMap(({ args }) => args),
  ];
  const reason = 'deprecationReason' in definition ? definition.deprecationReason : undefined;
  const prose = proseLength(definition.description) + proseLength(reason);
  return SYNTAX_LENGTH + texts.join(', ').length + prose + uses.length * DIRECTIVE_LENGTH;
}

/** Escaping or indenting adds up to five characters to one that is not plain. */
function proseLength(text: string | null | undefined): number {
  return text ? SYNTAX_LENGTH + text.length + 5 * (text.match(/[^ !#-[\]-~]/g)?.length ?? 0) : 0;
}

const VISIBILITY_BYTES = 2000;
const REASON_BYTES = 64;
const PRESET_BYTES = 300;

export function visibilityBytes({ reasons, presets }: Visibility): number {
  const hidden = reasons.reduce((count, reason) => (reason ? count + 1 : count), 0);
  const ofPresets = PRESET_BYTES * (presets.byElement.size + presets.inputs.size);
  return VISIBILITY_BYTES + 8 * reasons.length + REASON_BYTES * hidden + ofPresets;
}
