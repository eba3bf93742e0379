/**
 * A global setup for vitest. Some tests spawn the command from `dist/`, so in watch mode the source
 * is compiled before each run. The web apps are left as they were last built.
 */
import { execSync } from 'node:child_process';

/** @param {import('vitest/node').TestProject} project */
export function setup(project) {
  if (!project.vitest.config.watch) {
    return;
  }
  const compile = () => {
    try {
      execSync('npx tsc --noCheck', { cwd: project.config.root, stdio: 'inherit' });
    } catch {
      // tsc has printed the error. Watching goes on, so that the next edit can mend it.
      console.error('The source did not compile, so dist/ may be out of date.');
    }
  };
  compile();
  project.onTestsRerun(compile);
}
