import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { cloudWatchLink } from '../../console/audit/cloudwatch-link.ts';
import { useService } from '../support/service.ts';

describe("the console's files", () => {
  const signIn = {
    issuer: 'https://id.example/pool',
    clientId: '"><script>',
    scope: 'openid',
    origins: ['https://login.example/'],
  };
  const settings = { PATHGATE_BASE_URL: 'https://example.com/authz', PATHGATE_CONSOLE: JSON.stringify({ signIn }) };
  const service = useService({ settings });
  const get = (path, headers = {}) => fetch(service.host.url + path, { headers });

  it.each(['/console', '/console/'])(
    'include a page at %s, with the settings as text and a strict policy',
    async (path) => {
      const response = await get(path);
      const page = await response.text();
      expect(page).toContain('src="/authz/console/console.js"');
      expect(page).toContain('&quot;&gt;&lt;script&gt;');
      const policy = response.headers.get('content-security-policy');
      expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
      expect(policy).toContain("connect-src 'self' https://id.example https://login.example;");
      expect(policy).not.toContain('unsafe');
      expect((await get(path)).headers.get('content-security-policy')).not.toBe(policy);
    },
  );

  it.each(['gzip', 'identity', 'gzip;q=0'])('come whole when %s is accepted, and only once', async (encoding) => {
    const font = 'inter-latin-wght-normal.woff2';
    const response = await get(`/console/${font}`, { 'accept-encoding': encoding });
    expect(response.headers.get('content-encoding')).toBe(encoding === 'gzip' ? 'gzip' : null);
    expect(Buffer.from(await response.arrayBuffer()).equals(readFileSync(`dist/console/${font}`))).toBe(true);
    expect((await get(`/console/${font}`, { 'if-none-match': response.headers.get('etag') })).status).toBe(304);
  });

  it.each(['missing.js', '..%2Fpathgate.js', 'constructor', 'x/console.js'])('do not include %s', async (name) => {
    expect((await get(`/console/${name}`)).status).toBe(404);
  });

  it('carry the licences of what is bundled', async () => {
    expect(await (await get('/console/licenses.txt')).text()).toMatch(
      /@codemirror\/view .*MIT License.*SIL OPEN FONT LICENSE/s,
    );
  });
});

describe('the link to CloudWatch', () => {
  const auditLog = { region: 'eu-west-1', partition: 'aws', logGroup: 'audit' };
  const partOf = (link, name) =>
    new RegExp(`${name}~'([^~]*)`)
      .exec(link)[1]
      .replace(/\*\*(\w{4})|\*(\w{2})/g, (_, long, short) => String.fromCharCode(Number.parseInt(long ?? short, 16)));

  it('keeps an id inside its string, whatever it holds', () => {
    const link = cloudWatchLink(auditLog, 'acme', { subject: 'user:" or 1 | \\ ~\')$é世😀', decision: 'deny' });
    expect(partOf(link, 'editorString').split('\n')[1]).toBe(
      '| filter kind = "decision" and store = "acme" and subject = "user:\\" or 1 | \\\\ ~\')$é世😀" and decision = 0',
    );
  });

  it('looks a day back unless told, and in the right partition', () => {
    const link = cloudWatchLink({ ...auditLog, partition: 'aws-cn' }, 'acme', {}, Date.parse('2026-03-02T10:00:00Z'));
    expect([new URL(link).host, partOf(link, 'start')]).toEqual(['console.amazonaws.cn', '2026-03-01T10:00:00.000Z']);
    expect(partOf(cloudWatchLink(auditLog, 'acme', { since: '2026-01-01T01:00:00+01:00' }), 'start')).toBe(
      '2026-01-01T00:00:00.000Z',
    );
  });
});
