import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const found = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(
    existsSync,
  );
  if (!found) {
    throw new Error(`None of ${NAMES.join(', ')} is on the PATH.`);
  }
  return found;
}

/**
 * Opens `url` in a Chromium that lasts until the test ends. `requests` collects each URL that the page asks for, and
 * `problems` its uncaught errors and all that its content security policy blocks.
 */
export async function openPage(url, options = {}) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  onTestFinished(() => browser.close());
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
  const requests = [];
  const problems = [];
  context.on('request', (request) => requests.push(request.url()));
  context.on('weberror', (error) => problems.push(error.error().message));
  context.on(
    'console',
    (message) =>
      message.text().includes('Content Security Policy') && problems.push(message.text()),
  );
  const page = await context.newPage();
  await page.goto(url);
  return { page, requests, problems };
}
