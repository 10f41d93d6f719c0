import { vi } from 'vitest';
import { run } from '../../cli/program.ts';
import { ADMIN_TOKEN } from './service.ts';

/** Runs a command line in this process, which is far quicker than starting the built command. One at a time. */
export async function runCommand(args: string[], env = {}) {
  const output = { stdout: '', stderr: '' };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text, done) => {
      output[name] += text;
      done?.();
      return true;
    }),
  );
  for (const [name, value] of Object.entries({ PATHGATE_TOKEN: ADMIN_TOKEN, ...env })) vi.stubEnv(name, value);
  try {
    await run(args);
    return { status: process.exitCode ?? 0, ...output };
  } finally {
    process.exitCode = undefined;
    vi.unstubAllEnvs();
    for (const spy of spies) spy.mockRestore();
  }
}
