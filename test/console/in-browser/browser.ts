import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect } from 'vitest';
import { ADMIN_TOKEN } from '../../support/service.ts';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.PATHGATE_CHROMIUM ?? onPath.find((path) => existsSync(path));
const PATIENCE_MS = 30_000;

export function describeInBrowser(name, body) {
  describe(name, () => body(useBrowser()));
}

/** Every test also fails on a script error, a breach of the security policy, or a request to anywhere else. */
function useBrowser() {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  const faults = [];
  beforeAll(async () => {
    if (!executablePath) throw new Error('The browser tests need chromium on PATH, or its path in PATHGATE_CHROMIUM.');
    const args = ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
    browser = await chromium.launch({ executablePath, args });
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  async function newPage(origins, options = {}) {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 800 },
      timezoneId: 'Europe/Berlin',
      locale: 'en-US',
      reducedMotion: 'reduce',
      ...options,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    context.on('weberror', (error) => faults.push(error.error().message));
    context.on('dialog', (dialog) => {
      faults.push(`a dialog: ${dialog.message()}`);
      dialog.dismiss();
    });
    context.on(
      'console',
      (message) => /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    context.on('request', (request) => origins.includes(new URL(request.url()).origin) || faults.push(request.url()));
    return context.newPage();
  }

  /** A page that is signed in, at a view of a store. */
  async function open(store, view, parameters = {}, { token = ADMIN_TOKEN, ...options } = {}) {
    const { origin } = new URL(store.base);
    const localStorage = [{ name: 'pathgate.token', value: JSON.stringify(token) }];
    const page = await newPage([origin], {
      storageState: { cookies: [], origins: [{ origin, localStorage }] },
      ...options,
    });
    await visit(page, store, view, parameters);
    return page;
  }

  /** As a person begins: by the link that the local host prints, and then by choosing the store if there are several. */
  async function signIn(store, { token = ADMIN_TOKEN, ...options } = {}) {
    const { origin } = new URL(store.base);
    const page = await newPage([origin], options);
    await page.goto(`${origin}/console/#${new URLSearchParams({ token })}`);
    const views = page.getByRole('navigation', { name: 'Views' });
    await views.or(link(page, store.name)).waitFor();
    if (!(await views.isVisible())) await link(page, store.name).click();
    return page;
  }
  return { newPage, open, signIn, faults };
}

export function visit(page, store, view, parameters = {}) {
  return page.goto(`${new URL(store.base).origin}/console/#/${store.name}/${view}?${new URLSearchParams(parameters)}`);
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: typeof name === 'string' });
export const link = (scope, name) => scope.getByRole('link', { name, exact: typeof name === 'string' });
export const field = (scope, name) => scope.getByLabel(name, { exact: true });
export const region = (scope, name) => scope.getByRole('region', { name, exact: true });
export const tab = (page, name) => link(page.getByRole('navigation', { name: 'Views' }), name);
export const editor = (page) => page.getByRole('textbox', { name: 'Policy text' });

/** `expect`, for something that the page will come to show. */
export const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS });
export const textOf = (locator) => eventually(async () => (await locator.allTextContents()).join('\n'));
export const textsOf = (locator) => eventually(() => locator.allTextContents());

export async function editorText(page) {
  return (await editor(page).locator('.cm-line').allTextContents()).join('\n');
}

/** Selects the first place where the editor has some text, as a mouse would, and types over it. */
export async function retype(page, old, typed) {
  await editor(page).focus();
  const select = async (content, old) => {
    // Just after it gets the focus, the editor takes a moved selection for the browser's own doing.
    await new Promise((resolve) => setTimeout(resolve, 30));
    const walker = document.createTreeWalker(content, NodeFilter.SHOW_TEXT);
    const places = [];
    while (walker.nextNode())
      places.push(...walker.currentNode.data.split('').map((_, at) => [walker.currentNode, at]));
    const start = content.textContent.indexOf(old);
    if (start < 0) return undefined;
    const [lastNode, lastAt] = places[start + old.length - 1];
    getSelection().removeAllRanges();
    const isSeen = new Promise((resolve) => document.addEventListener('selectionchange', resolve, { once: true }));
    getSelection().setBaseAndExtent(...places[start], lastNode, lastAt + 1);
    await isSeen;
    await new Promise(requestAnimationFrame);
    return getSelection().rangeCount > 0 ? getSelection().getRangeAt(0).toString() : undefined;
  };
  // The editor redraws a line when its colours or marks arrive, and may then put its own selection back.
  await eventually(() => editor(page).evaluate(select, old)).toBe(old);
  await page.keyboard.type(typed);
}

export async function ask(page, subject, action, object) {
  await field(page, 'Subject').fill(subject);
  await field(page, 'Action').fill(action);
  await field(page, 'Object').fill(object);
  await field(page, 'Object').press('Enter');
}

export function chooseFile(page, name, content) {
  return page.locator('input[type=file]').setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });
}

/** What axe finds that is more than minor. */
export async function accessibilityFaults(page) {
  await eventually(() => page.locator('.loading').count()).toBe(0);
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ preload: false, resultTypes: ["violations"] })');
  return violations
    .filter(({ impact }) => impact !== 'minor')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}

/** The same, and whether the page is wider than its window. */
export async function faultsOnScreen(page) {
  const found = await accessibilityFaults(page);
  const isTooWide = await page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
  return isTooWide ? [...found, `${page.url()} is too wide`] : found;
}

/** The name and the text of the file that pressing a button saves. */
export async function downloaded(page, control) {
  const [download] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return { name: download.suggestedFilename(), text: readFileSync(await download.path(), 'utf8') };
}
