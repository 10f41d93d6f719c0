import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { inRoot } from './paths.mjs';

const SCENARIO = 'scenario.yaml';
const textAt = (...parts) => readFileSync(inRoot('examples', ...parts), 'utf8');

/** For each folder that has a scenario, the texts of that file and of those that it names, by their names. */
export function exampleFiles() {
  const folders = readdirSync(inRoot('examples')).filter((name) => existsSync(inRoot('examples', name, SCENARIO)));
  return Object.fromEntries(
    folders.map((folder) => {
      // No parser is installed yet when the build first asks for these.
      const named = textAt(folder, SCENARIO).matchAll(/^(?:policy|edges|attributes): +["']?(\w[\w.-]*)/gm);
      const names = [SCENARIO, ...[...named].map(([, name]) => name)];
      return [folder, Object.fromEntries(names.map((name) => [name, textAt(folder, name)]))];
    }),
  );
}

export function examplePaths() {
  return Object.entries(exampleFiles()).flatMap(([folder, files]) =>
    Object.keys(files).map((name) => `examples/${folder}/${name}`),
  );
}

/** Gives the console the examples as the module `built:examples`. */
export const examplesModule = {
  name: 'examples',
  setup(builder) {
    builder.onResolve({ filter: /^built:examples$/ }, () => ({ path: 'examples', namespace: 'built' }));
    builder.onLoad({ filter: /^examples$/, namespace: 'built' }, () => ({
      contents: `export const EXAMPLE_FILES = ${JSON.stringify(exampleFiles())};`,
    }));
  },
};
