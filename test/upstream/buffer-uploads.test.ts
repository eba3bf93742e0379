import { expect, onTestFinished, test, vi } from 'vitest';
import { bufferUploads } from '../../src/upstream/buffer-uploads.ts';
import { FilePlaceholder } from '../../src/upstream/upload.ts';

const KIB = 1024;
const NEVER = new Promise(() => {});

/** Gives a function that uploads `size` bytes, and ends the file once `end` has settled. */
function start(send = async () => ({ status: 200 })) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  onTestFinished(() => vi.useRealTimers());
  const settings = { uploads: { buffer: true }, upstreamTimeoutSeconds: 30 };
  const upstream = bufferUploads({ send }, settings, 128 * KIB);
  return (size, end = undefined) => {
    async function* content() {
      yield new Uint8Array(size);
      await end;
    }
    async function* files() {
      yield { key: 'a', filename: 'a', contentType: 'text/plain', content: content() };
    }
    const request = { query: '', variables: { f: new FilePlaceholder('a') }, files: files() };
    return upstream.send(request, {}).then(
      ({ status }) => status,
      ({ status }) => status,
    );
  };
}

test('an upload that finds no room gets 503, until the others have ended', async () => {
  const upload = start();
  let finish = null;
  const first = upload(100 * KIB, new Promise((resolve) => (finish = resolve)));
  await vi.advanceTimersByTimeAsync(0);
  expect(await upload(50 * KIB)).toBe(503);
  expect(await upload(KIB)).toBe(200);
  finish();
  expect(await first).toBe(200);
  expect(await Promise.all([upload(50 * KIB), upload(50 * KIB)])).toEqual([200, 200]);
});

test('the oldest upload gets room, however large it is', async () => {
  const upload = start();
  expect(await Promise.all([upload(200 * KIB), upload(200 * KIB)])).toEqual([200, 503]);
});

test('a client that stalls gets 408, and gives its room back', async () => {
  const upload = start();
  const stalled = upload(100 * KIB, NEVER);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(await stalled).toBe(408);
  expect(await upload(100 * KIB)).toBe(200);
});

test('a request that the runtime has dropped does not keep its room', async () => {
  const send = vi.fn().mockReturnValueOnce(NEVER).mockResolvedValue({ status: 200 });
  const upload = start(send);
  upload(100 * KIB);
  await vi.advanceTimersByTimeAsync(59_000);
  expect(await upload(100 * KIB)).toBe(503);
  await vi.advanceTimersByTimeAsync(1000);
  expect(await upload(100 * KIB)).toBe(200);
});
