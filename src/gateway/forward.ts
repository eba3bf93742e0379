/** What the upstream and the filter are given for an authorized request. */
import type { LocalValues } from '../operation/introspection.ts';
import { headerOf } from '../refusal.ts';
import { Additions, presetArguments } from '../response/errors/additions.ts';
import { replacementFor } from '../response/rejection.ts';
import type { ResponseOptions } from '../response/response.ts';
import type { UpstreamRequest, UpstreamResponse } from '../upstream/upstream.ts';
import type { Dependencies } from './dependencies.ts';
import { reportChecks } from './log/report.ts';
import type { RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

/** Undefined when scrim answers alone. */
export function upstreamRequest(
  { operation: { upstream, plan }, access, request }: AuthorizedRequest,
  context: RequestContext,
  { contextRules }: Dependencies,
): UpstreamRequest | undefined {
  if (!upstream) {
    return undefined;
  }
  const own = contextRules.callerHeaders(context, access.roles);
  const sent = contextRules.toUpstream(context, [request], own, plan.kind === 'subscription');
  return {
    query: upstream.query,
    operationName: upstream.operationName,
    variables: upstream.variables,
    files: request.files,
    prefersJson: context.prefersJson,
    headers: sent.headers,
    search: sent.search,
    extensions: sent.extensions,
    connectionParameters: sent.connectionParameters,
  };
}

/** Sends a query or a mutation. What may have changed a login ends its cached session. */
export function forward(
  request: UpstreamRequest,
  { plan }: AuthorizedRequest,
  context: RequestContext,
  { upstream, session }: Dependencies,
): Promise<UpstreamResponse> {
  const sending = upstream.send(request, context);
  if (!session) {
    return sending;
  }
  if (plan.kind === 'mutation') {
    return sending.finally(() => session.forget(context));
  }
  return sending.then((response) => {
    if (response.status === 401 || headerOf(response.headers, 'set-cookie') !== undefined) {
      session.forget(context);
    }
    return response;
  });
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
