import { labelOf } from '../callers.ts';
import { counted, grouped, indented, listed } from '../wording.ts';
import type { Diff } from './diff.ts';
import type { Change } from './side.ts';

interface Section {
  readonly callers: readonly string[];
  readonly tally: string;
  readonly lines: readonly string[];
}

/** GitHub takes 65,536 characters in a comment. */
const MARKDOWN_CHARACTERS = 55_000;
const MAX_SECTIONS = 40;

export function diffLines(diff: Diff): string[] {
  const sections = sectionsOf(diff).flatMap(({ callers, tally, lines }) => [
    `${callers.join(', ')}: ${tally}`,
    ...indented(lines),
    '',
  ]);
  return [...sections, summaryOf(diff, (label) => label)];
}

/** The policies' text stands only in code, where it cannot become a link, a mention or markup. */
export function diffMarkdown(diff: Diff): string[] {
  const all = sectionsOf(diff);
  const shown = all.slice(0, MAX_SECTIONS);
  const sections = shown.flatMap(({ callers, tally, lines }) => {
    let room = MARKDOWN_CHARACTERS / shown.length - 300;
    const kept = lines.filter((line) => {
      room -= line.length + 1;
      return room > 0;
    });
    const more = kept.length < lines.length ? [`  and ${lines.length - kept.length} more`] : [];
    return [
      `#### ${listed(callers.map(code), 8)}: ${tally}`,
      '',
      '```diff',
      ...kept,
      ...more,
      '```',
      '',
    ];
  });
  return [
    '### Access changes',
    '',
    `**${summaryOf(diff, code)}**`,
    '',
    ...diff.notes.flatMap((note) => [`> ${note}`, '']),
    ...sections,
    ...(all.length > shown.length
      ? [`And ${all.length - shown.length} more: run \`scrim diff\` to see them.`]
      : []),
  ];
}

/** Callers with the same changes share a section. */
function sectionsOf({ everyone, callers }: Diff): Section[] {
  const all = [
    ...(everyone.length > 0 ? [{ label: 'every caller', changes: everyone }] : []),
    ...callers.map(({ roles, changes }) => ({ label: oneLine(labelOf(roles)), changes })),
  ];
  return [...grouped(all, ({ changes }) => JSON.stringify(changes)).values()].map((group) => {
    const [{ changes }] = group;
    const [gains, losses] = [only('gain', changes), only('loss', changes)];
    const tally = `${counted(gains.length, 'gain')}, ${losses.length} ${losses.length === 1 ? 'loss' : 'losses'}`;
    return {
      callers: group.map(({ label }) => label),
      tally,
      lines: [...gains, ...losses].map(changeLine),
    };
  });
}

/** Changed rules come first, since a long list of fields would bury them. */
function only(effect: Change['effect'], changes: readonly Change[]): Change[] {
  const rank = ({ kind }: Change): number => Number(kind === 'visibility');
  return changes.filter((change) => change.effect === effect).sort((a, b) => rank(a) - rank(b));
}

function changeLine({ effect, subject, detail }: Change): string {
  return oneLine(`${effect === 'gain' ? '+' : '-'} ${subject}${detail ? ` (${detail})` : ''}`);
}

function summaryOf(
  { anyoneGains, everyone, callers }: Diff,
  quote: (label: string) => string,
): string {
  if (!anyoneGains) {
    return everyone.length + callers.length > 0 ? 'Nobody gains access.' : 'Nothing changes.';
  }
  if (only('gain', everyone).some(({ kind }) => kind !== 'mirror')) {
    return 'Every caller gains access.';
  }
  const gainers = callers.filter(({ changes }) => only('gain', changes).length > 0);
  if (gainers.length === 0) {
    return 'Access may widen, since fewer mirrors are hidden with their fields.';
  }
  return `Access widens for ${listed(gainers.map(({ roles }) => quote(oneLine(labelOf(roles)))))}.`;
}

const oneLine = (text: string): string => text.replace(/\s+/g, ' ');
const code = (text: string): string => `\`${text.replaceAll('`', "'")}\``;
