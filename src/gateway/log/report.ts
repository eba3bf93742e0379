/** What the operator's log is told about refusals. */
import type { Log } from '../../log.ts';
import type { Denial } from '../../operation/authorize.ts';
import { Refusal, type RefusalCode } from '../../refusal.ts';
import type { Failed } from '../../response/checks.ts';
import { formatPlace } from '../../text/problem.ts';
import type { AuthorizedRequest } from '../stages.ts';
import { diagnose } from './diagnose.ts';

/** Their messages quote the caller's values. */
const QUOTING: readonly RefusalCode[] = [
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'BAD_USER_INPUT',
];

const MAX_DENIALS = 20;

export function report(log: Log, error: unknown, id: string): Refusal {
  if (!(error instanceof Refusal)) {
    log.error(
      { id, error: error instanceof Error ? error.stack : String(error) },
      'request failed',
    );
    return new Refusal('INTERNAL_SERVER_ERROR', 'The request failed.');
  }
  const { code, status = 400, message, detail } = error;
  // A hash that nobody has sent yet is a normal step of the protocol.
  if (code === 'PERSISTED_QUERY_NOT_FOUND' && Object.keys(detail).length === 0) {
    return error;
  }
  const fields = { id, code, ...(!QUOTING.includes(code) && { told: message }), ...detail };
  if (status >= 500) {
    log.warn(fields, 'request failed');
  } else {
    log.info(fields, 'request refused');
  }
  return error;
}

/** Logs the fields that are refused while the rest of the operation runs. */
export function reportFields(log: Log, authorized: AuthorizedRequest, id: string): void {
  const { plan, denials } = authorized.operation;
  if (denials.length === 0 && !plan.isNullified) {
    return;
  }
  const roles = [...authorized.access.profile.roles];
  if (denials.length > 0) {
    log.info({ id, code: 'FORBIDDEN', roles, denied: deniedFields(denials) }, 'field refused');
  }
  if (plan.isNullified) {
    log.info({ id, code: 'FIELD_UNAVAILABLE', roles, ...diagnose(authorized) }, 'field refused');
  }
}

/** Logs the rules on objects and the guards on `self` that kept something out of one response. */
export function reportChecks(
  log: Log,
  id: string,
  held: ReadonlySet<string>,
  failures: readonly Failed[],
  undecided: readonly string[],
): void {
  const roles = [...held];
  const entries = (key: 'guard' | 'rule'): Record<string, string>[] =>
    failures
      .filter(({ failed }) => failed.kind === key)
      .slice(0, MAX_DENIALS)
      .map(({ failed: { coordinate, condition }, cause }) => ({
        coordinate,
        [key]: formatPlace(condition.place),
        ...(cause && { cause }),
      }));
  const [denied, withheld] = [entries('guard'), entries('rule')];
  if (denied.length > 0) {
    log.info({ id, code: 'FORBIDDEN', roles, denied }, 'field refused');
  }
  if (withheld.length > 0) {
    log.info({ id, roles, withheld }, 'objects withheld');
  }
  if (undecided.length > 0) {
    log.info({ id, roles, fields: undecided.slice(0, MAX_DENIALS) }, 'errors withheld');
  }
}

export function deniedFields(denials: readonly Denial[]): Record<string, string>[] {
  return denials.slice(0, MAX_DENIALS).map(({ ruled, guard, cause }) => ({
    coordinate: ruled.field.coordinate,
    guard: formatPlace(guard.place),
    ...(cause && { cause }),
  }));
}
