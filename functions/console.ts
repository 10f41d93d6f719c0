import { fileURLToPath } from 'node:url';
import type { ConsoleSettings } from '../lib/api/console-settings.ts';
import { ConsoleSite } from '../lib/api/use-cases/serve-console.ts';
import { setting } from './environment.ts';
import { type HttpHandler, httpHandler, onLambda, type Runtime } from './runtime.ts';

/** `folder` holds the built console. */
export function wireConsole(runtime: Runtime, folder: string): HttpHandler {
  const { environment } = runtime;
  const settings = JSON.parse(environment.PATHGATE_CONSOLE ?? '{}') as ConsoleSettings;
  const site = new ConsoleSite(folder, setting(environment, 'PATHGATE_BASE_URL'), settings);
  return httpHandler<'console'>(runtime, {
    consolePage: () => site.page(),
    consoleFile: (request) => site.file(request),
  });
}

export const handler = onLambda((runtime) => wireConsole(runtime, fileURLToPath(new URL('console', import.meta.url))));
