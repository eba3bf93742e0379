/** Checks the imports of every file in `src/` of the working directory. `npm run lint` runs it. */
import { readdirSync, readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { importProblems } from './layers.mjs';

const files = readdirSync('src', { recursive: true })
  .filter((path) => /\.[cm]?[jt]sx?$/.test(path))
  .map((path) => `src/${path.replaceAll(sep, '/')}`)
  .sort();
const problems = files.flatMap((file) => importProblems(file, readFileSync(file, 'utf8')));

if (problems.length > 0) {
  console.error(problems.join('\n'));
  process.exitCode = 1;
} else {
  console.log(`Checked the imports of ${files.length} files.`);
}
