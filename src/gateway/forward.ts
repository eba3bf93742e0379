/** What the upstream and the filter are given for an authorized request. */
import type { LocalValues } from '../operation/introspection.ts';
import { Additions, presetArguments } from '../response/errors/additions.ts';
import { replacementFor } from '../response/rejection.ts';
import type { ResponseOptions } from '../response/response.ts';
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
  { snapshot, access, operation, document, request }: AuthorizedRequest,
  { id }: RequestContext,
  { maskErrors, log, onDrift }: Dependencies,
  local?: LocalValues,
): ResponseOptions {
  let known: Additions | undefined;
  function additions(): Additions {
    const sent = [document.text, request.variables];
    known ??= new Additions(operation.variant.response.names, sent, presetArguments(operation));
    return known;
  }
  return {
    caller: access,
    selfFacts: operation.selfFacts,
    maskErrors,
    local,
    additions,
    replacementFor: (misfit) =>
      replacementFor(misfit, operation, maskErrors ? undefined : additions()),
    onDrift(coordinate, name) {
      snapshot.drift.reportValue(log, id, coordinate, name);
      onDrift?.();
    },
    onMisfit(error) {
      snapshot.drift.reportMisfit(log, id, error);
      onDrift?.();
    },
    onFailedChecks: (failures, undecided) =>
      reportChecks(log, id, access.profile.roles, failures, undecided),
  };
}
