/** What a caller must get of the upstream's response, under rules on objects and guards on `self`. */
import { getNullableType, isAbstractType, isNonNullType, isObjectType } from 'graphql';

const HIDDEN = Symbol('hidden');
const WITHHELD = Symbol('withheld');
const FAILED = Symbol('failed');

/**
 * Gives `data`, `facts` about the case, and `errors`: each error that may occur, since a server may
 * stop early where a null is on its way up. `nulls` holds the paths at which the upstream's null
 * needs some error to explain it. `rootCauses` tells why scrim left a root field without a value.
 *
 * Where the outcome depends on which of several errors a server meets first, the bits of `guess`
 * decide, and `guesses` tells how many were needed.
 */
export function modelRuledResponse(caller, selection, tree, { guess, dropsPaths, distrustsNull }) {
  const { conditions } = caller;
  const model = { errors: [], nulls: [], rootCauses: [], facts: {}, guesses: 0 };
  const note = (fact, holds = true) => {
    model.facts[fact] ||= holds;
  };
  /** Gives what stands at a field that scrim leaves without a value. */
  function fail(path, code, isRequired, cause) {
    model.errors.push({ path, code });
    if (!isRequired) {
      return null;
    }
    model.rootCauses.push(cause);
    return FAILED;
  }

  const hasCondition = (field) =>
    field.onSelf.length > 0 || selection.typesOf(field).some(conditions.isRuled);

  /** A condition in a skipped selection counts too, so any @skip or @include may hide one. */
  function mayHoldCondition(field) {
    const beneath = (type) => [
      ...selection.reachable(({ isDeniedAtOnce }) => isDeniedAtOnce, type, field.nodes),
    ];
    const holds = (type) => selection.hasSwitches || beneath(type).some(hasCondition);
    return hasCondition(field) || selection.typesOf(field).some(holds);
  }

  /**
   * Whether, for all that the response tells of types, an error at `keys` has passed a condition.
   * Behind an interface or a union, it is enough that its field holds one.
   */
  function mayPassCondition(type, nodes, [key, ...rest]) {
    const objects = isAbstractType(type) ? caller.view.getPossibleTypes(type) : [type];
    function mayPass(object) {
      const field = selection.fieldsOf(object, nodes).find((it) => it.key === key);
      if (conditions.isRuled(object) || field?.onSelf?.length > 0) {
        return true;
      }
      if (!field?.element) {
        return false;
      }
      return isAbstractType(type)
        ? mayHoldCondition(field)
        : mayPassCondition(caller.view.getType(field.element.type), field.nodes, rest);
    }
    return key !== undefined && objects.filter(isObjectType).some(mayPass);
  }

  /** The errors at and beneath a node. `isSecret` marks those that pass a condition or a read. */
  function errorsBeneath(node, steps = []) {
    if (node.error) {
      return [{ ...node.error, steps }];
    }
    if (node.items) {
      return node.items.flatMap((item, at) => errorsBeneath(item, [...steps, at]));
    }
    if (!node.fields) {
      return [];
    }
    const sent = node.fields.filter(({ result }) => result);
    const isRuled = conditions.isRuled(node.type);
    const own = sent.flatMap(({ key, result, onSelf }) =>
      errorsBeneath(result, [...steps, key]).map((error) => ({
        ...error,
        isSecret: error.isSecret || isRuled || onSelf.length > 0,
      })),
    );
    const hasReads = isRuled || sent.some(({ onSelf }) => onSelf.length > 0);
    return hasReads ? [...own, { steps, isRead: true, isSecret: true }] : own;
  }

  /** Whether an object that the upstream has nulled counts as one that failed its rule. */
  function countsAsFailed(node, field, isItem) {
    if (dropsPaths) {
      return false;
    }
    if (!node.fields) {
      const type = getNullableType(node.declared);
      return (
        isItem && isObjectType(type) && !caller.hidden.has(type.name) && conditions.isRuled(type)
      );
    }
    if (conditions.isRuled(node.type)) {
      return true;
    }
    const ruled = selection.typesOf(field).filter(conditions.isRuled);
    const keys = ruled
      .flatMap((type) => selection.fieldsOf(type, field.nodes))
      .map(({ key }) => key);
    const isShared = ({ steps: [key], isRead }) =>
      (isRead && key === undefined) || keys.includes(key);
    if (ruled.length === 0 || !errorsBeneath(node).some(isShared)) {
      return false;
    }
    return (guess >> model.guesses++) % 2 === 0;
  }

  /** Lists the errors that may explain the upstream's null. */
  function explainNull(node, path, type, nodes) {
    const errors = errorsBeneath(node);
    const keysOf = ({ steps }) => steps.filter((step) => typeof step === 'string');
    for (const error of errors) {
      if (error.isSecret || mayPassCondition(type, nodes, keysOf(error))) {
        model.errors.push({
          path: path.length > 0 ? path : error.steps.slice(0, 1),
          isMasked: true,
        });
      }
      if (!error.isSecret) {
        model.errors.push({ ...error, path: [...path, ...error.steps] });
      }
    }
    model.nulls.push(path);
    note(
      'hasUndecided',
      errors.some((error) => error.isSecret || mayPassCondition(type, nodes, keysOf(error))),
    );
  }

  function list(node, field, path) {
    const items = [];
    for (const item of node.items) {
      const result = complete(item, field, [...path, items.length]);
      const leaves = result === HIDDEN || (result === WITHHELD && field.name !== '_entities');
      if (!leaves) {
        items.push(result === WITHHELD ? null : result);
      }
      if (result === WITHHELD) {
        note(leaves ? 'leavesList' : 'withholdsEntity');
        note('leavesNestedList', typeof path.at(-1) === 'number');
      }
    }
    return items.includes(FAILED) ? FAILED : items;
  }

  function completeValue(node, field, path) {
    if (node.isNulled) {
      if (countsAsFailed(node, field, typeof path.at(-1) === 'number')) {
        note('withholdsUndecided');
        return WITHHELD;
      }
      explainNull(node, path, caller.view.getType(field.element.type), field.nodes);
      return null;
    }
    if (node.isHidden) {
      return HIDDEN;
    }
    if (node.items) {
      return list(node, field, path);
    }
    if (!node.fields) {
      return node.value;
    }
    if (conditions.passes(node.value, distrustsNull)) {
      note('passes', conditions.isRuled(node.type));
      return object(node, path);
    }
    note('withholds');
    note('withholdsEdge', conditions.followsNode(node.type));
    note('withholdsBehindAbstract', field.element.type !== node.type.name);
    note(
      'dropsErrors',
      errorsBeneath(node).some(({ isRead }) => !isRead),
    );
    return WITHHELD;
  }

  function complete(node, field, path) {
    const causesBefore = model.rootCauses.length;
    const result = completeValue(node, field, path);
    const becomesNull = (result === HIDDEN || result === FAILED) && !isNonNullType(node.declared);
    if (becomesNull && path.length > 1) {
      model.rootCauses.splice(causesBefore);
    }
    return becomesNull ? null : result;
  }

  function fieldValue({ value, type }, field, path) {
    const { name, element, args, isDenied, onSelf, result } = field;
    if (!name) {
      return fail(path, 'FIELD_UNAVAILABLE');
    }
    if (!element) {
      return name === '__typename' ? type.name : null;
    }
    const isRequired = isNonNullType(element.definition.type);
    if (
      isDenied ||
      !onSelf.every((guard) => conditions.isTrue(guard, value, args, distrustsNull))
    ) {
      note(isDenied ? 'denies' : 'deniesOnSelf');
      return fail(path, 'FORBIDDEN', isRequired, 'guard');
    }
    note('allowsOnSelf', onSelf.length > 0);
    const completed = complete(result, field, path);
    if (path.length === 1 && completed === WITHHELD) {
      model.rootCauses.push('rule');
    }
    if (completed !== HIDDEN && completed !== WITHHELD) {
      return completed;
    }
    note('propagates', isRequired && completed === WITHHELD);
    return isRequired
      ? fail(path, undefined, true, completed === WITHHELD ? 'rule' : 'hidden')
      : null;
  }

  function object(node, path) {
    const entries = node.fields.map((field) => [
      field.key,
      fieldValue(node, field, [...path, field.key]),
    ]);
    return entries.some(([, value]) => value === FAILED) ? FAILED : Object.fromEntries(entries);
  }

  if (tree.isNulled) {
    const [field] = tree.fields;
    if (selection.operation.operation === 'subscription' && countsAsFailed(field.result, field)) {
      model.rootCauses.push('rule');
    }
    explainNull(tree, [], selection.root, [selection.operation]);
    return { ...model, data: null };
  }
  const data = object(tree, []);
  return { ...model, data: data === FAILED ? null : data };
}
