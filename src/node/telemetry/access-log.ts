import type { Pipeline } from '../../gateway/request.ts';
import type { Log } from '../../log.ts';
import type { ClientAddress } from '../http/client-address.ts';
import { observePipeline } from './observe.ts';
import type { OperationLabels } from './operation-labels.ts';

/**
 * Logs a line for each operation when it ends. The document stays out, since its literals are as
 * private as variables.
 */
export function logAccess(
  inner: Pipeline,
  log: Log,
  clientAddress: ClientAddress,
  labels: OperationLabels,
): Pipeline {
  return observePipeline(inner, ({ kind, requests, context }) => {
    // The address is read at the start, since a closed socket no longer has one.
    const address = clientAddress(context);
    const { subject, claimedRoles } = context.caller;
    return {
      end(outcomes, seconds) {
        const ms = Math.round(seconds * 10_000) / 10;
        for (const [index, outcome] of outcomes.entries()) {
          const operationName = labels.of(requests[index]).name;
          log.info(
            { id: context.id, kind, operationName, outcome, ms, address, subject, claimedRoles },
            'operation',
          );
        }
      },
    };
  });
}
