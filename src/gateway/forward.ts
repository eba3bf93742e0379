/** What the upstream and the filter are given for an authorized request. */
import type { LocalValues } from '../operation/introspection.ts';
import type { FilterOptions } from '../response/filter.ts';
import type { UpstreamRequest } from '../upstream/upstream.ts';
import type { Dependencies } from './dependencies.ts';
import { reportChecks } from './log/report.ts';
import type { RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

/** Undefined when scrim answers alone. */
export function upstreamRequest(
  { operation: { upstream }, access, request }: AuthorizedRequest,
  context: RequestContext,
  { headers }: Dependencies,
): UpstreamRequest | undefined {
  return (
    upstream && {
      query: upstream.query,
      operationName: upstream.operationName,
      variables: upstream.variables,
      headers: headers.toUpstream(context, access.roles),
      files: request.files,
    }
  );
}

export function filterOptions(
  { snapshot, access, operation }: AuthorizedRequest,
  { id }: RequestContext,
  { maskErrors, log }: Dependencies,
  local?: LocalValues,
): FilterOptions {
  return {
    caller: access,
    selfFacts: operation.selfFacts,
    maskErrors,
    local,
    onDrift: (coordinate, name) => snapshot.drift.report(log, id, coordinate, name),
    onFailedChecks: (failures, undecided) =>
      reportChecks(log, id, access.profile.roles, failures, undecided),
  };
}
