/** Which mirrors a caller loses, read from the manual. The links come from the schema's generator. */
import { holds } from './model-policy.ts';

/** Whether a generated condition is left to decide for each object. */
function withholds(entry, roles) {
  if (!entry) {
    return false;
  }
  const { when = entry, unless = [] } = entry;
  return !holds(unless, roles) && !(when.includes('"staff" in roles') && roles.has('staff'));
}

/** Gives three tests of an element. `hidden` maps what is hidden so far to the rule that hid it. */
export function mirrorsOf(
  { policy, links, unnamed, aggregates, lists },
  { roles, byCoordinate, isRestricted, presetOf },
) {
  const { infer = true, except = [], also = {} } = policy.mirrors;
  const isInferred = (coordinate) =>
    infer &&
    !except.some(
      (pattern) =>
        pattern === coordinate || pattern === byCoordinate.get(coordinate).owner.coordinate,
    );
  const known = [
    ...links.filter(({ mirror }) => isInferred(mirror)),
    ...unnamed.filter(({ mirror }) => mirror in also),
  ];
  const linksOf = new Map(
    known.map(({ mirror }) => [mirror, known.filter((link) => link.mirror === mirror)]),
  );
  const isRuled = (table) => withholds(policy.objects[table.name], roles);

  function follows({ original: { coordinate }, use }, hidden) {
    // A role may write a type that no field returns to it.
    const type = byCoordinate.get(coordinate).owner.coordinate;
    const isOnlyUnreachable =
      hidden.get(coordinate) === 'owner' && hidden.get(type) === 'unreachable';
    return hidden.has(coordinate) && (use === 'filter' || !isOnlyUnreachable);
  }

  function tells({ mirror, original, use }) {
    const tellsValue = use === 'filter' || (use === 'lookup' && original.name !== 'id');
    const isAggregate = aggregates.some(({ coordinate }) => coordinate === mirror);
    return (
      (tellsValue && withholds(policy.guards[original.coordinate], roles)) ||
      (!isAggregate && original.target !== undefined && isRuled(original.target))
    );
  }

  /** Whether a preset fills the list's filter on the tenant from a claim. */
  function isCovered({ coordinate, argument, path }) {
    const start = byCoordinate.get(`${coordinate}(${argument}:)`);
    const steps = [start];
    for (const name of path.split('.')) {
      steps.push(byCoordinate.get(`${steps.at(-1).type}.${name}`));
    }
    return presetOf(start)?.claim && steps.some((step) => linksOf.has(step.coordinate));
  }

  /**
   * A restricted table takes its aggregates along. Under a rule, a connection's are reached through
   * each field that lists the table.
   */
  function isOpenAggregate({ coordinate, table }, hidden) {
    const own = lists.filter((list) => list.coordinate === coordinate);
    const ways = own.length > 0 ? own : lists.filter((list) => list.table === table);
    const isOpen = ways.some((way) => !hidden.has(way.coordinate) && !isCovered(way));
    return isRestricted(byCoordinate.get(table.name)) || (isRuled(table) && isOpen);
  }

  function isUncovered({ coordinate }, hidden) {
    const aggregate = aggregates.find((it) => it.coordinate === coordinate);
    const sorted = lists.find((it) => it.sort && `${it.coordinate}(${it.sort}:)` === coordinate);
    const isOpen = aggregate
      ? isOpenAggregate(aggregate, hidden)
      : sorted && isRuled(sorted.table) && !isCovered(sorted);
    return isOpen && isInferred(coordinate);
  }

  return {
    follows: ({ coordinate }, hidden) =>
      linksOf.get(coordinate)?.some((link) => follows(link, hidden)),
    tells: ({ coordinate }) => linksOf.get(coordinate)?.some(tells),
    isUncovered,
  };
}
