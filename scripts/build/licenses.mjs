import { readdirSync, readFileSync } from 'node:fs';
import { inRoot, readJson } from './paths.mjs';

/** The licences of the packages that went into bundles, given esbuild's metafiles. Equal texts are given once. */
export function licensesOf(metafiles) {
  const inputs = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const namesByText = new Map();
  for (const folder of [...folders].sort()) {
    const { name, version, license } = readJson(folder, 'package.json');
    const files = readdirSync(inRoot(folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text = files.map((file) => readFileSync(inRoot(folder, file), 'utf8').trim()).join('\n\n') || license;
    namesByText.set(text, [...(namesByText.get(text) ?? []), `${name} ${version}`]);
  }
  return [...namesByText].map(([text, names]) => `${names.join('\n')}\n\n${text}\n`).join(`\n${'-'.repeat(80)}\n\n`);
}
