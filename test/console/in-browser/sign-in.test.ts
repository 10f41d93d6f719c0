import { rmSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { startHost } from '../../../cli/host/host.ts';
import { ADMIN_TOKEN, Client, temporaryFolder, useService } from '../../support/service.ts';
import { EDGES, POLICY } from '../office.ts';
import {
  button,
  describeInBrowser,
  editorText,
  eventually,
  field,
  link,
  region,
  retype,
  textOf,
  visit,
} from './browser.ts';
import { startIssuer } from './issuer.ts';

describeInBrowser("the console's sign-in", ({ newPage }) => {
  describe('on the local host', () => {
    const TOKEN = 'a+b&c=#%';
    const service = useService({ tokens: { [TOKEN]: { sub: 'me', scope: 'pathgate/admin' } } });

    it("takes the link's token out of the address, refuses a wrong one, and forgets it on signing out", async () => {
      await service.store(EDGES, POLICY);
      const { url } = service.host;
      const page = await newPage([url]);
      await page.goto(`${url}/console`);
      await field(page, 'Token').fill('wrong');
      await button(page, 'Sign in').click();
      await textOf(page.getByRole('alert')).toContain('no valid credentials');
      await page.goto(`${url}/console/#${new URLSearchParams({ token: TOKEN })}`);
      await page.getByText('Something to try').waitFor();
      expect(page.url()).not.toContain('token');
      await button(page, 'Sign out').click();
      await field(page, 'Token').fill(ADMIN_TOKEN);
      await button(page, 'Sign in').click();
      await page.getByText('Something to try').waitFor();
    });
  });

  describe('by OpenID Connect', () => {
    const data = temporaryFolder();
    let issuer: Awaited<ReturnType<typeof startIssuer>>;
    let host: Awaited<ReturnType<typeof startHost>>;
    let store: Client;
    beforeAll(async () => {
      issuer = await startIssuer();
      const settings = {
        signIn: { issuer: issuer.url, clientId: 'console', scope: 'openid', parameters: { audience: 'pathgate' } },
        auditLog: { region: 'eu-west-1', partition: 'aws', logGroup: 'pathgate/audit' },
      };
      const tokens = async (token) =>
        token === ADMIN_TOKEN ? { sub: 'tester', scope: 'pathgate/admin' } : issuer.verify(token);
      host = await startHost({ port: 0, data, tokens, settings: { PATHGATE_CONSOLE: JSON.stringify(settings) } });
      host.open();
      issuer.register(`${host.url}/console/`);
      store = new Client(`${host.url}/stores/acme`);
      await store.publish(POLICY);
      await store.write({ add: EDGES });
    });
    beforeEach(() => Object.assign(issuer, { grants: [], accessTokenSeconds: 3600 }) && undefined);
    afterAll(async () => {
      await Promise.all([host.close(), issuer.close()]);
      rmSync(data, { recursive: true });
    });

    async function atIssuer(view, parameters = {}) {
      const page = await newPage([host.url, issuer.url]);
      await visit(page, store, view, parameters);
      const [request] = await Promise.all([
        page.waitForRequest(`${issuer.url}/auth?*`),
        button(page, 'Sign in').click(),
      ]);
      return { page, asked: Object.fromEntries(new URL(request.url()).searchParams) };
    }
    async function logIn(page, name) {
      await field(page, 'Name').fill(name);
      await button(page, 'Continue').click();
    }

    it('uses PKCE, comes back to the shared address, acts as that person, links to CloudWatch, and signs out', async () => {
      const { page, asked } = await atIssuer('decide', { subject: 'user:bob', action: 'read', object: 'doc:plan' });
      expect(asked).toMatchObject({ response_type: 'code', code_challenge_method: 'S256', audience: 'pathgate' });
      await logIn(page, 'ada');
      await textOf(region(page, 'Decision')).toMatch(/^Alloweduser:bob/);
      expect(issuer.grants).toMatchObject([{ grant_type: 'authorization_code', code_verifier: expect.any(String) }]);
      expect(new URL(page.url()).search).toBe('');
      expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain('token');

      await button(page, 'Decide').click();
      await link(page, 'Audit record').click();
      await textOf(page.getByRole('dialog')).toContain('Callerada');
      const [{ id }] = await store.all('/audit', 'decisions');
      expect(await link(page.getByRole('dialog'), 'Open in CloudWatch').getAttribute('href')).toMatch(
        new RegExp(`^https://eu-west-1\\.console\\.aws\\.amazon\\.com/.*${id}.*pathgate\\*2faudit`),
      );

      await page.keyboard.press('Escape');
      await button(page, 'Sign out').click();
      await button(page, 'Leave').click();
      await button(page, 'Sign in').click();
      await field(page, 'Name').waitFor();
    });

    it('renews a token that is about to expire, and keeps a draft through a sign-in that has ended', async () => {
      issuer.accessTokenSeconds = 25;
      const { page } = await atIssuer('graph', { entity: 'user:bob' });
      await logIn(page, 'grace');
      await link(region(page, 'peer, both ways'), 'user:erin').waitFor();
      expect(issuer.grants.at(-1).grant_type).toBe('refresh_token');

      await link(page, 'Policy').click();
      await retype(page, 'action: read', 'action: view');
      await issuer.revoke('grace');
      await page.context().clearCookies();
      await button(page, 'Review and publish').click();
      await button(page.getByRole('dialog'), 'Sign in again').click();
      await logIn(page, 'grace');
      await eventually(() => editorText(page)).toContain('action: view');
    });

    it('says so when the issuer refuses, and accepts no answer that it did not ask for', async () => {
      const { page } = await atIssuer('policy');
      await button(page, 'Refuse').click();
      await textOf(page.getByRole('alert')).toContain('Not today');
      await page.goto(`${host.url}/console/?code=made-up&state=made-up`);
      await textOf(page.getByRole('alert')).toContain('No matching state');
      await page.goto(`${host.url}/console/#token=${ADMIN_TOKEN}`);
      await page.reload();
      await button(page, 'Sign in').waitFor();
      expect(issuer.grants).toEqual([]);
    });
  });
});
