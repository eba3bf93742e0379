import type { Problem } from '../../text/problem.ts';
import type { FieldSet } from './field-set.ts';

/** The only directives that `_service` keeps, in the order in which it prints them. */
export const KEPT_DIRECTIVES = [
  'key',
  'extends',
  'interfaceObject',
  'external',
  'shareable',
  'override',
  'requires',
  'provides',
  'context',
  'fromContext',
  'cost',
  'listSize',
] as const;

export type KeptDirective = (typeof KEPT_DIRECTIVES)[number];

/** One use of a federation directive, under its name in the specification. */
export interface DirectiveUse {
  readonly name: KeptDirective;
  /** Its known arguments, printed anew, as in `fields: "id"`. */
  readonly args: readonly string[];
  readonly fieldSets?: readonly FieldSet[];
  readonly slicingArguments?: readonly string[];
  /** The context that it sets or reads. */
  readonly context?: string;
  readonly isResolvable?: boolean;
  /** Set where a field has it from a directive on its type, or from being part of a key. */
  readonly impliedBy?: 'type' | 'key';
}

/** What a subgraph's SDL tells a gateway beside its types. */
export interface Subgraph {
  readonly isRead: true;
  /** The URL of its `@link` to Federation 2. Federation 1 has none. */
  readonly url: string | undefined;
  /** By the coordinate of the element that they stand on. */
  readonly uses: ReadonlyMap<string, readonly DirectiveUse[]>;
  /**
   * The coordinates that a view may have and a gateway must not get. Only an introspected schema
   * has any.
   */
  readonly withheld: ReadonlySet<string>;
  /** These matter only where a role allows `_service`. */
  readonly warnings: readonly Problem[];
  /** The upstream's answer to `_service`, if that is where it was read. */
  readonly source?: string;
}

/** An introspected subgraph that did not give its SDL. */
export interface UnreadSubgraph {
  readonly isRead: false;
  /** For the operator. */
  readonly reason: string;
}
