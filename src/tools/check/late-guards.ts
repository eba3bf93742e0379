/**
 * A guard on `self` is decided in the response, so its field has run by then. This finds such
 * guards on fields that look like mutations, as `cancel` does in `mutation { order(id: 1) { cancel } }`.
 */
import type { Problem } from '../../text/problem.ts';
import type { Element, Index } from '../../view/elements.ts';
import { isMutationResult } from '../../view/mirrors/shapes.ts';
import { wordsOf } from '../../view/mirrors/words.ts';
import { bindingGuards } from '../binding.ts';
import { grouped, listed } from '../wording.ts';
import type { Viewer } from './finding.ts';

const GROUP = /^(mutations?|ops|operations|actions|commands|mutator)$/;
const RESULT = /^(payload|response|results?|output)$/;
const VERB =
  /^(add|approve|archive|cancel|close|create|delete|destroy|edit|insert|move|pay|publish|refund|reject|remove|rename|reset|save|send|set|transfer|update|upsert)$/;

export function lateGuards(viewers: readonly Viewer[]): Problem[] {
  const late = viewers.flatMap(({ rules, reasons, held }) =>
    [...rules.guards.keys()]
      .filter((field) => !reasons[field.id] && looksLikeMutation(field, rules.index))
      .flatMap((field) =>
        bindingGuards(rules, held, field)
          .filter(({ reads }) => reads)
          .map(({ place }) => ({ field, place })),
      ),
  );
  return [...grouped(late, ({ place }) => JSON.stringify(place)).values()].map((group) => {
    const fields = listed([...new Set(group.map(({ field }) => field.coordinate))], 3);
    return {
      place: group[0].place,
      cause: `The guard on ${fields} reads self, so it is decided after the upstream has run the field.`,
      mend: 'If the field changes something, guard the mutation above it, with a fetch.',
    };
  });
}

function looksLikeMutation({ name, parent }: Element, index: Index): boolean {
  if (!parent || !isMutationResult(parent, index)) {
    return false;
  }
  const noun = wordsOf(parent.name).at(-1) ?? '';
  return GROUP.test(noun) || (!RESULT.test(noun) && VERB.test(wordsOf(name)[0] ?? ''));
}
