// Installs the dependencies and builds dist/, each only if it is out of date. Any number of these may run at once.
// It is plain JavaScript because it has to run before anything is installed.
import { install, isInstalled } from './build/install.mjs';
import { whileLocked } from './build/lock.mjs';
import { isBuilt, saveOutputs, sourceDigest } from './build/outputs.mjs';

const TARGETS = {
  command: ['command', 'console'],
  stack: ['command', 'console', 'functions', 'app'],
  package: ['command', 'console', 'functions', 'library'],
  bench: ['command', 'console', 'functions', 'bench'],
};

const target = process.argv[2] ?? 'stack';
if (!Object.hasOwn(TARGETS, target)) throw new Error(`the target must be one of ${Object.keys(TARGETS).join(', ')}`);
const source = sourceDigest();
const toInstall = () => (target === 'bench' ? ['.', 'bench'] : ['.']).filter((folder) => !isInstalled(folder));
const toBuild = () => TARGETS[target].filter((step) => !isBuilt(step, source));

if (toInstall().length > 0 || toBuild().length > 0) {
  await whileLocked(async () => {
    for (const folder of toInstall()) install(folder);
    const { STEPS } = await import('./build/steps.mjs');
    for (const step of toBuild()) saveOutputs(step, source, await STEPS[step]());
  }).catch((error) => {
    console.error(error.message);
    // 1 would mean a denial to whoever ran a command.
    process.exitCode = 2;
  });
}
