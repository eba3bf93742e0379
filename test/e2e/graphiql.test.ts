import { expect, test } from 'vitest';
import { openPage } from '../support/browser.ts';
import { openDemo } from '../support/demo.ts';
import { token } from '../support/issuer.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

async function openGraphiql(origin) {
  const opened = await openPage(`${origin}/graphiql`);
  const { page } = opened;
  const region = (name) => page.getByRole('region', { name, exact: true });
  // The editors pad their text with no-break spaces.
  const textOf = async (locator) => (await locator.innerText()).replace(/\s+/g, ' ');
  await region('Operation Editor').locator('.view-line').first().waitFor();

  async function write(name, text) {
    await region(name).locator('.monaco-editor:visible').click();
    await page.keyboard.press('ControlOrMeta+A');
    await page.keyboard.press('Delete');
    await page.evaluate((content) => navigator.clipboard.writeText(content), text);
    await page.keyboard.press('ControlOrMeta+V');
  }

  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  return {
    ...opened,
    click: (name) => page.getByRole('button', { name, exact: true }).click(),
    pick: (role) => page.getByRole('group', { name: 'Role' }).getByText(role).click(),
    writeQuery: (text) => write('Operation Editor', text),
    writeHeaders: (headers) => write('Variables and Headers', JSON.stringify(headers)),
    docs: () => textOf(region('Documentation Explorer')),
    result: () => textOf(region('Result Window')),
    async completions() {
      await page.keyboard.press('Escape');
      await page.keyboard.press('Control+Space');
      await page.locator('.suggest-widget.visible').waitFor();
      return page.locator('.suggest-widget.visible .label-name:visible').allInnerTexts();
    },
  };
}

async function openServed() {
  const sdl = 'type Query { open: Int, secret: Int }';
  const data = { secret: 7 };
  const { server } = await startProxy({
    sdl,
    data,
    policy: hide('Query.secret'),
    config: { graphiql: true },
  });
  return openGraphiql(server.url);
}

test('switching the role changes the docs, and the page keeps to its origin', async () => {
  const { url } = await openDemo();
  const { click, pick, docs, requests, problems } = await openGraphiql(url);
  await click('Query : Query');
  await expect.poll(docs).toContain('products');
  expect(await docs()).not.toMatch(/orders|auditLog/);

  await pick('admin');
  await expect.poll(docs).toContain('auditLog');

  await pick('buyer');
  await expect.poll(docs).toMatch(/FIELDS · 5 .* orders /);
  expect(await docs()).not.toContain('auditLog');

  await click('Prettify editors');
  await expect
    .poll(() => requests.some((request) => request.includes('/graphiql/standalone')))
    .toBe(true);
  expect(requests.filter((request) => !request.startsWith(`${url}/`))).toEqual([]);
  expect(problems).toEqual([]);
});

test('the role holds in every tab, and no token is left in storage', async () => {
  const { url, callers } = await openDemo();
  const { page, click, pick, result } = await openGraphiql(url);
  await pick('support');
  await click('Orders');
  await click('Run operation');
  await expect.poll(result).toContain('FRAUD_HOLD');

  const stored = () =>
    page.evaluate(() => JSON.stringify([{ ...localStorage }, { ...sessionStorage }]));
  await expect.poll(stored).toMatch(/graphiql:queries/);
  await expect.poll(stored).toMatch(/activeTabIndex\\":1/);
  for (const caller of callers.slice(1)) {
    expect(await stored()).not.toContain(caller.token);
  }
});

test('a subscription shows each event as it comes', async () => {
  const { url, as } = await openDemo();
  const { click, result, problems } = await openGraphiql(url);
  await click('Stock');
  await click('Run operation');
  await expect.poll(result).toContain('"stock": 20');
  await as('buyer', 'mutation { placeOrder(input: { productId: "product-1" }) { id } }');
  await expect.poll(result).toContain('"stock": 19');
  expect(problems).toEqual([]);
});

test('a deferred field arrives after the rest', async () => {
  const { page, click, result, problems } = await openGraphiql((await openDemo()).url);
  // Each state is recorded, since a test that is held up could miss one.
  await page.evaluate(() => {
    const window = document.querySelector('[aria-label="Result Window"]');
    globalThis.shown = [];
    const record = () => globalThis.shown.push(window.textContent.replace(/\s+/g, ' '));
    new MutationObserver(record).observe(window, { subtree: true, childList: true });
  });
  await click('Delivery');
  await click('Run operation');
  await expect.poll(result).toMatch(/"Desk lamp", "deliveryDays": 2 .*"deliveryDays": 4/);
  const shown = await page.evaluate(() => globalThis.shown);
  expect(
    shown.some((text) => text.includes('Trail tent') && !text.includes('"deliveryDays": 4')),
  ).toBe(true);
  expect(problems).toEqual([]);
});

test('a subscription carries the headers, and its refusal is shown', async () => {
  const { click, writeHeaders, result } = await openGraphiql((await openDemo()).url);
  await click('Stock');
  await writeHeaders({ Authorization: 'Bearer nonsense' });
  await click('Run operation');
  await expect.poll(result).toContain('UNAUTHENTICATED');
});

test('under scrim serve there is no switcher, and the docs and completion follow the Authorization header', async () => {
  const { page, click, writeHeaders, writeQuery, docs, completions } = await openServed();
  expect(await page.getByRole('group', { name: 'Role' }).count()).toBe(0);
  await click('Query : Query');
  await writeQuery('query { ');
  await expect.poll(completions).toContain('open');
  expect(await completions()).not.toContain('secret');

  await writeHeaders({ Authorization: `Bearer ${await token(ADMIN)}` });
  await expect.poll(docs).toContain('secret');
  await writeQuery('query { ');
  await expect.poll(completions).toContain('secret');
});

test("a refused token leaves nothing of the last caller's view", async () => {
  const { click, writeHeaders, writeQuery, docs, completions } = await openServed();
  await click('Query : Query');
  await writeHeaders({ Authorization: `Bearer ${await token(ADMIN)}` });
  await expect.poll(docs).toContain('secret');

  await writeHeaders({ Authorization: `Bearer ${await token({ ...ADMIN, exp: 1 })}` });
  await expect.poll(docs).toContain('Error fetching schema');
  await writeQuery('query { ');
  expect(await completions()).not.toContain('secret');
});
