import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openPage } from '../support/browser.ts';
import { openDemo } from '../support/demo.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { GITHUB_SDL, POLICY, SDL, SHOP_POLICY, SHOP_SDL } from '../tools/harness.ts';

async function explore(options) {
  const proxy = await startProxy({
    sdl: SDL,
    ...options,
    config: { adminPort: 0, ...options.config },
  });
  return { ...proxy, ...(await openPage(`${proxy.server.adminUrl}/explorer`)) };
}

const cell = (page, name) => page.getByRole('button', { name });
const rowNames = (page) =>
  page.locator('tbody th').evaluateAll((rows) => rows.map(({ title }) => title));
const reason = (page) => expect.poll(() => page.locator('#reason').innerText());

test("the demo's explorer gives the reason behind a cell, and loads nothing from elsewhere", async () => {
  const demo = await openDemo();
  const { page, requests, problems } = await openPage(`${demo.url}/explorer/`);
  await cell(page, 'Query.account for buyer: visible, behind a guard').click();
  await reason(page).toMatch(
    /Visible to buyer.*fetched only if args.id == claims.sub.*shop.yaml:\d+/s,
  );
  await cell(page, /^Query.account for support: visible$/).waitFor();
  await page.keyboard.press('ArrowRight');
  await reason(page).toMatch(
    /Hidden from seller.*no held role allows it.*Who sees it\s+buyer\s+support\s+admin/s,
  );
  expect(requests.filter((url) => !url.startsWith(demo.url))).toEqual([]);
  expect(problems).toEqual([]);
});

test('it shows rules on objects, what guards read and fetch, and mirrors both ways', async () => {
  const { page, problems } = await explore({ sdl: SHOP_SDL, policy: SHOP_POLICY });
  await cell(page, 'Query.page for customer: visible, with a rule on its objects').click();
  await reason(page).toMatch(
    /Objects of Order.*Reads\s+self.buyer.id\s+Exempt\s+support.*OrderEdge/s,
  );
  await page.keyboard.press('ArrowRight');
  await reason(page).toContain('is waived for support');
  await cell(page, 'Mutation.rename for customer').click();
  await reason(page).toMatch(/Fetches\s+{ order\(id: \$id\).* from input.orderId/);

  await page.getByRole('combobox', { name: 'Elements' }).selectOption('all');
  await page.getByRole('searchbox').fill('salary');
  await cell(page, 'User.salary for customer').click();
  await reason(page).toMatch(/Its mirrors.*under mirrors.also.*UserSort.PAY.*UserFilter.salary/s);
  await cell(page, 'UserFilter.salary for customer: hidden: mirrors').click();
  await reason(page).toMatch(/It mirrors\s+It filters, sorts or groups by User.salary/);
  expect(problems).toEqual([]);
});

test('roles combine, and the address keeps the search and the combination', async () => {
  const { page, server } = await explore({ policy: POLICY });
  await page.getByRole('searchbox').fill('mut*refund');
  await page.getByRole('checkbox', { name: 'mfa' }).check();
  await page.getByRole('checkbox', { name: 'support' }).check();
  await cell(page, 'Mutation.refund for mfa + support: visible').waitFor();
  await page.reload();
  await cell(page, 'Mutation.refund for mfa + support: visible').waitFor();
  expect(await rowNames(page)).toEqual(['Mutation.refund']);

  await page.getByRole('searchbox').fill('status');
  await page.getByRole('combobox', { name: 'Elements' }).selectOption('all');
  await cell(page, 'Status.HELD for customer: hidden: restricted').waitFor();
  await page.getByRole('searchbox').fill('query.');
  await page.getByRole('combobox', { name: 'Rows' }).selectOption('nobody');
  expect(await rowNames(page)).toEqual(['Query.node', 'Query.node(id:)', 'Query.me']);
  expect((await fetch(`${server.url}/explorer`)).status).toBe(404);
});

test('it follows a reload, and says when the policy is not enforced', async () => {
  const { page, server, settings } = await explore({ policy: POLICY });
  await cell(page, 'Query.me for anonymous: hidden').waitFor();
  writeFileSync(settings.policy, JSON.stringify({ ...ALLOW_ALL, onHidden: 'audit' }));
  await server.reload();
  await page.evaluate(() => window.dispatchEvent(new Event('focus')));
  await cell(page, 'Query.me for anonymous: visible').waitFor();
  expect(await page.getByRole('alert').innerText()).toContain('enforces none of it');
});

test("a schema's and a policy's text stay text", async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const { page, problems } = await explore({
    sdl: `type Query { "${markup}" a: Int b(text: String): Int }`,
    policy: {
      version: 1,
      roles: { [markup]: { allow: ['*'] } },
      guards: {
        'Query.a': {
          when: `claims.x == "${markup}" && fetched.b == 1`,
          fetch: `{ b(text: "${markup}") }`,
          unless: { all: [markup, 'other'] },
        },
      },
    },
  });
  await page.getByRole('checkbox', { name: markup }).check();
  await page.locator('.combined').waitFor();
  await cell(page, `Query.a for ${markup}`).first().click();
  await expect
    .poll(async () => (await page.locator('#reason').innerText()).split(markup).length - 1)
    .toBe(7);
  expect(await page.locator('img').count()).toBe(0);
  expect(problems).toEqual([]);
});

test("on GitHub's schema, the page holds only the rows in sight", async () => {
  const { page } = await explore({ policy: ALLOW_ALL, config: { schema: [GITHUB_SDL] } });
  await expect.poll(() => page.getByRole('status').innerText()).toMatch(/^\d,\d{3} rows$/);
  await page
    .locator('#scroller')
    .evaluate((scroller) => scroller.scrollTo(0, scroller.scrollHeight));
  await expect.poll(async () => (await rowNames(page)).at(-1)).toMatch(/^Workflow/);
  expect((await rowNames(page)).length).toBeLessThan(100);
  await page.getByRole('searchbox').fill('Repository.stargazerCount');
  await cell(page, /^Repository.stargazerCount for anonymous: visible/).click();
  await reason(page).toContain('The role everyone allows "*"');
});
