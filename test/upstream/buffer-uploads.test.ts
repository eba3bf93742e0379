import { expect, onTestFinished, test, vi } from 'vitest';
import { MemoryBudget, Reservation } from '../../src/memory-budget.ts';
import { bufferUploads } from '../../src/upstream/buffer-uploads.ts';
import { FilePlaceholder } from '../../src/upstream/upload.ts';

const KIB = 1024;
const NEVER = new Promise(() => {});

/** Gives a function that uploads `size` bytes, and ends the file once `end` has settled. */
function start() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  onTestFinished(() => vi.useRealTimers());
  const settings = { uploads: { buffer: true }, upstreamTimeoutSeconds: 30 };
  const upstream = bufferUploads({ send: async () => ({ status: 200 }) }, settings);
  const budget = new MemoryBudget(1600 * KIB);
  return async (size, end = undefined) => {
    async function* content() {
      yield new Uint8Array(size);
      await end;
    }
    async function* files() {
      yield { key: 'a', filename: 'a', contentType: 'text/plain', content: content() };
    }
    const request = { query: '', variables: { f: new FilePlaceholder('a') }, files: files() };
    const memory = new Reservation(budget);
    const { status } = await upstream.send(request, { memory }).catch((refusal) => refusal);
    memory.release();
    return status;
  };
}

test('an upload that finds no room gets 503, until the others have ended', async () => {
  const upload = start();
  let finish = null;
  const first = upload(1000 * KIB, new Promise((resolve) => (finish = resolve)));
  await vi.advanceTimersByTimeAsync(0);
  expect(await upload(500 * KIB)).toBe(503);
  expect(await upload(KIB)).toBe(200);
  finish();
  expect(await first).toBe(200);
  expect(await Promise.all([upload(500 * KIB), upload(500 * KIB)])).toEqual([200, 200]);
});

test('of two uploads that are each larger than the budget, one gets room', async () => {
  const upload = start();
  expect(await Promise.all([upload(2000 * KIB), upload(2000 * KIB)])).toEqual([200, 503]);
});

test('a client that stalls gets 408, and gives its room back', async () => {
  const upload = start();
  const stalled = upload(1000 * KIB, NEVER);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(await stalled).toBe(408);
  expect(await upload(1000 * KIB)).toBe(200);
});
