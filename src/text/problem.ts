export interface TextFile {
  readonly name: string;
  readonly text: string;
}

export interface Place {
  readonly file: string;
  readonly line?: number;
}

/**
 * Something wrong with what the operator gave scrim: where it is, what it is, and what to do about
 * it.
 */
export interface Problem {
  readonly place?: Place;
  readonly cause: string;
  readonly mend?: string;
}

/**
 * Input that scrim cannot work with. Its message is complete, so it is shown without a stack trace.
 */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly problems: readonly Problem[];

  constructor(problems: Problem | readonly Problem[]) {
    const all = [problems].flat();
    super(all.map(formatProblem).join('\n'));
    this.problems = all;
  }
}

export function formatPlace({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function formatProblem({ place, cause, mend }: Problem): string {
  return [place && `${formatPlace(place)}:`, cause, mend].filter(Boolean).join(' ');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
