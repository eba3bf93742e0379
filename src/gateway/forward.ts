/** What the upstream and the filter are given for an authorized request. */
import type { LocalValues } from '../operation/introspection.ts';
import { headerOf } from '../refusal.ts';
import { Additions, hasPresets, presetArguments, tokensOf } from '../response/errors/additions.ts';
import type { Asked } from '../response/errors/explain.ts';
import type { Request as Unpacked } from '../response/errors/scalars.ts';
import type { ResponseOptions } from '../response/response.ts';
import { own } from '../text/json.ts';
import type { UpstreamRequest, UpstreamResponse } from '../upstream/upstream.ts';
import type { Dependencies } from './dependencies.ts';
import { reportChecks } from './log/report.ts';
import type { RequestContext } from './request.ts';
import { unpacked } from './retention.ts';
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
  const ofCaller = contextRules.callerHeaders(context, access.roles);
  const sent = contextRules.toUpstream(context, [request], ofCaller, plan.kind);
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
  context.memory.hasMutation ||= plan.kind === 'mutation';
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
  authorized: AuthorizedRequest,
  context: RequestContext,
  dependencies: Dependencies,
  local?: LocalValues,
): ResponseOptions {
  const { snapshot, access, operation } = authorized;
  const { maskErrors, log, onDrift } = dependencies;
  const { id } = context;
  return {
    caller: access,
    selfFacts: operation.selfFacts,
    maskErrors,
    local,
    asked: () => askedIn(authorized, context, dependencies),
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

function askedIn(
  { operation, document, request }: AuthorizedRequest,
  context: RequestContext,
  { contextRules }: Dependencies,
): Asked {
  let whole: Unpacked | undefined;

  function unpack(): Unpacked {
    whole ??= {
      operation: { ...operation, values: unpacked(operation.values) },
      given: unpacked(request.variables ?? {}),
    };
    return whole;
  }

  function sent(): unknown {
    const credentials = contextRules.credentials(context, context.caller);
    const passed = contextRules.toUpstream(context, [request], credentials);
    return [
      tokensOf(document.text),
      operation.plan.variables.map(({ name }) => own(unpack().given, name)),
      Object.keys(passed.headers).map((name) => context.header(name)),
      [...new URLSearchParams(passed.search)],
      passed.extensions,
      passed.connectionParameters,
    ];
  }
  const { names } = operation.variant.response;
  const presets = hasPresets(operation) ? () => presetArguments(unpack().operation) : undefined;
  return { request: unpack, additions: new Additions(names, sent, presets) };
}
