import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { STATE } from './paths.mjs';

const LOCK = join(STATE, 'lock');
/** By then its process id may be another program's. */
const LONGEST_HOLD_MS = 600_000;

/** Runs the work while no other build does. */
export async function whileLocked(work) {
  mkdirSync(STATE, { recursive: true });
  while (!take()) {
    if (isAbandoned()) rmSync(LOCK, { force: true });
    else await sleep(50);
  }
  try {
    await work();
  } finally {
    rmSync(LOCK, { force: true });
  }
}

function take() {
  try {
    writeFileSync(LOCK, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}

function isAbandoned() {
  try {
    const holder = Number(readFileSync(LOCK, 'utf8'));
    // Signal 0 only asks whether the process exists. The file is empty for a moment after it is made.
    if (holder > 0) process.kill(holder, 0);
    return holder === process.pid || Date.now() - statSync(LOCK).mtimeMs > LONGEST_HOLD_MS;
  } catch (error) {
    return error.code === 'ESRCH';
  }
}
