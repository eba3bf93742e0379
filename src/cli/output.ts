import { formatProblem, type Problem } from '../text/problem.ts';

// A reader that has seen enough, such as `head`, closes the pipe.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') {
      throw error;
    }
  });
}

/** Writes a command's result, and ends its last line. */
export function print(text: string): void {
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
}

export function printProblem(level: 'error' | 'warning', problem: Problem): void {
  process.stderr.write(`${level}: ${formatProblem(problem)}\n`);
}

export function printWarning(problem: Problem): void {
  printProblem('warning', problem);
}
