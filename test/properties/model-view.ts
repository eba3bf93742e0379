/** The eight rules from a policy to a view, applied the slow and obvious way. */
import { isAbstractType, isInterfaceType, isObjectType, Kind, print, visit } from 'graphql';
import { on } from './elements.ts';

const NEVER_SHOWN = ['@auth', '@hasRole', '@tag'];
const ROOTS = ['Query', 'Mutation', 'Subscription'];

/** Gives the rule that hides each hidden coordinate. `mirrors` is from `model-mirrors.ts`. */
export function hiddenBy(schema, elements, reading, mirrors) {
  const hidden = new Map();
  const { byCoordinate, presetOf } = reading;
  const isHidden = (coordinate) => hidden.has(coordinate);
  const isShown = ({ coordinate, name = coordinate }) => !hidden.has(name);
  const parts = new Map(elements.map((element) => [element, []]));
  for (const element of elements) {
    parts.get(element.owner)?.push(element);
  }
  const partsOf = (element) => parts.get(element) ?? [];
  const isRequired = ({ kind, definition }) =>
    kind !== 'field' && String(definition.type).endsWith('!') && !definition.astNode.defaultValue;
  const implementers = (type) =>
    isInterfaceType(type) ? Object.values(schema.getImplementations(type)).flat() : [];
  const counterparts = (element, isWanted = () => true) =>
    implementers(element.holder)
      .filter((type) => isShown(type) && isWanted(type))
      .map((type) => byCoordinate.get(on(type, element)));

  const preset = new Set(
    elements.filter((element) => presetOf(element) && !presetOf(element).path),
  );
  const isSupplied = (input) => {
    const receivers = counterparts(input, isObjectType);
    return (
      preset.has(input) ||
      (receivers.length > 0 && receivers.every((receiver) => preset.has(receiver)))
    );
  };
  const holdsPreset = (name, met = []) =>
    !met.includes(name) &&
    partsOf(byCoordinate.get(name)).some(
      (field) => preset.has(field) || holdsPreset(field.type, [...met, name]),
    );
  const namesHidden = (node, type) =>
    (node?.kind === Kind.ENUM && isHidden(`${type}.${node.value}`)) ||
    node?.values?.some((item) => namesHidden(item, type)) ||
    node?.fields?.some(({ name, value }) => {
      const field = byCoordinate.get(`${type}.${name.value}`);
      return field && (!isShown(field) || namesHidden(value, field.type));
    });
  const isLost = (all) => all.length > 0 && !all.some(isShown);

  function reachable() {
    const reached = new Set(
      elements.filter((it) => it.kind === 'directive' || ROOTS.includes(it.coordinate)),
    );
    for (const element of reached) {
      if (!isShown(element)) {
        continue;
      }
      const returned = byCoordinate.get(element.type)?.definition;
      const types = [returned, ...(returned?.getTypes?.() ?? implementers(returned))];
      for (const type of [...types, ...(element.definition.getInterfaces?.() ?? [])]) {
        if (type) {
          reached.add(byCoordinate.get(type.name));
        }
      }
      for (const part of partsOf(element)) {
        reached.add(part);
      }
    }
    return reached;
  }

  const apply = (rule, hides) => {
    const found = elements.filter((element) => isShown(element) && hides(element));
    for (const { coordinate } of found) {
      hidden.set(coordinate, rule);
    }
    return found.length > 0;
  };
  apply('directive', ({ coordinate }) => NEVER_SHOWN.includes(coordinate));
  apply(
    'directive',
    (it) => it.kind === 'directive' && partsOf(it).some(({ type }) => holdsPreset(type)),
  );
  apply('notAllowed', (element) => !reading.isAllowed(element));
  apply('restricted', reading.isRestricted);
  apply('preset', (element) => preset.has(element));
  apply('mirrorTells', (element) => mirrors?.tells(element));

  // The last four ask what is still visible, so each waits for those before it.
  const rules = {
    owner: () => (it) => it.owner && !isShown(it.owner),
    type: () => (it) => isHidden(it.type),
    emptied: () => (it) =>
      it.kind === 'type' &&
      (isLost(partsOf(it)) ||
        (isAbstractType(it.definition) && isLost(schema.getPossibleTypes(it.definition)))),
    required: () => (it) =>
      partsOf(it).some((input) => !isShown(input) && isRequired(input) && !isSupplied(input)),
    mirror: () => (it) => mirrors?.follows(it, hidden),
    default: () => (it) =>
      partsOf(it).some(
        (input) => isShown(input) && namesHidden(input.definition.astNode.defaultValue, input.type),
      ),
    unreachable: () => {
      const reached = reachable();
      return (it) => it.kind === 'type' && !reached.has(it);
    },
    interface: () => (it) =>
      it.owner &&
      (counterparts(it).some((other) => !isShown(other) && isShown(other.owner)) ||
        partsOf(it).some(
          (arg) =>
            !isShown(arg) && counterparts(arg).some((kept) => isShown(kept) && isRequired(kept)),
        )),
    uncovered: () => (it) => mirrors?.isUncovered(it, hidden),
  };
  while (Object.entries(rules).some(([rule, prepare]) => apply(rule, prepare()))) {}
  return hidden;
}

/** The SDL of an upstream that never had what is hidden, or undefined when no root is left. */
export function sdlWithout(elements, hidden) {
  const shown = elements.filter(({ coordinate }) => !hidden.has(coordinate));
  if (!shown.some(({ coordinate }) => ROOTS.includes(coordinate))) {
    return undefined;
  }
  const nodes = new Set(shown.map(({ definition }) => definition.astNode));
  const keep = (node) => (nodes.has(node) ? undefined : null);
  const definitions = shown
    .filter(({ owner }) => !owner)
    .map(({ definition }) => definition.astNode);
  const document = visit(
    { kind: Kind.DOCUMENT, definitions },
    {
      FieldDefinition: keep,
      InputValueDefinition: keep,
      EnumValueDefinition: keep,
      NamedType: ({ name }) => (hidden.has(name.value) ? null : undefined),
      Directive: ({ name }) => (['deprecated', 'oneOf'].includes(name.value) ? undefined : null),
      Name: ({ value }) => (value === 'OBJECT' ? null : undefined),
    },
  );
  return `${print(document)}${hidden.has('Query') ? '\ntype Query { _empty: Boolean }' : ''}`;
}
