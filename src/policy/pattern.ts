import { InputError, type Place } from '../text/problem.ts';

/** A schema coordinate with `*` inside its names, or `tag:NAME`. */
export interface Pattern {
  readonly text: string;
  readonly place: Place;
  readonly kind: 'type' | 'directive' | 'tag';
  /** A type, a member and an argument; or a directive and an argument; or a tag. */
  readonly names: readonly string[];
  /** Whether it has no `*`. */
  readonly isExact: boolean;
}

const NAME = '([A-Za-z_*][\\w*]*)';
const ARGUMENT = `(?:\\(${NAME}:\\))?`;
const FORMS = [
  ['tag', /^tag:(\S.*)$/],
  ['directive', new RegExp(`^@${NAME}${ARGUMENT}$`)],
  ['type', new RegExp(`^${NAME}(?:\\.${NAME}${ARGUMENT})?$`)],
] as const;

export function parsePattern(text: string, place: Place): Pattern {
  for (const [kind, form] of FORMS) {
    const names = form.exec(text)?.slice(1).filter(Boolean);
    if (names) {
      return { text, place, kind, names, isExact: !text.includes('*') };
    }
  }
  throw new InputError({
    place,
    cause: `${JSON.stringify(text)} is not a pattern.`,
    mend: 'Write Type, Type.field, Type.field(arg:), @directive, @directive(arg:) or tag:name, with * inside names.',
  });
}

/** Avoids a regular expression, which would backtrack on a glob such as `*a*a*a*a*b`. */
export function nameMatcher(glob: string): (name: string) => boolean {
  const [first = '', ...middle] = glob.split('*');
  const last = middle.pop();
  if (last === undefined) {
    return (name) => name === glob;
  }
  return (name) => {
    if (!name.startsWith(first)) {
      return false;
    }
    let from = first.length;
    for (const part of middle) {
      const at = name.indexOf(part, from);
      if (at < 0) {
        return false;
      }
      from = at + part.length;
    }
    return name.length - last.length >= from && name.endsWith(last);
  };
}
