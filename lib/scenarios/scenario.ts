import { DISK } from '../edge-files/disk-files.ts';
import { readScenario, type Scenario } from './read-scenario.ts';

/** Reads a scenario from disk. It stands apart so that the rest of this folder runs in a browser. */
export function loadScenario(path: string): Promise<Scenario> {
  return readScenario(DISK, path);
}
