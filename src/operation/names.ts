/** The names that scrim adds to a document. They start with a prefix that the client's text does not hold. */
export interface PrivateNames {
  readonly prefix: string;
  /** The alias under which scrim asks for an object's type. */
  readonly typename: string;
  /** The alias of a response key that is asked for type by type. */
  alias(type: string, key: string): string;
  /** The client's response key for a key of the upstream's answer. */
  clientKey(upstreamKey: string): string;
}

export function privateNames(text: string): PrivateNames {
  const taken = new Set(text.includes('_scrim') ? text.match(/_scrim\d*_/g) : []);
  let prefix = '_scrim_';
  for (let number = 1; taken.has(prefix); number++) {
    prefix = `_scrim${number}_`;
  }
  return {
    prefix,
    typename: `${prefix}type`,
    alias: (type, key) => `${prefix}${type.length}_${type}_${key}`,
    clientKey(upstreamKey) {
      const [head, length] =
        (upstreamKey.startsWith(prefix) && /^(\d+)_/.exec(upstreamKey.slice(prefix.length))) || [];
      return head === undefined
        ? upstreamKey
        : upstreamKey.slice(prefix.length + head.length + Number(length) + 1);
    },
  };
}
