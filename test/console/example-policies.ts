import { readdirSync } from 'node:fs';

export const POLICY_FILES = readdirSync('examples').flatMap((name) =>
  readdirSync(`examples/${name}`)
    .filter((file) => file.endsWith('policy.yaml'))
    .map((file) => `examples/${name}/${file}`),
);
