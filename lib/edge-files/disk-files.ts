import { readFile } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { Refusal } from '../base/refusal.ts';
import { printable } from '../base/text.ts';
import type { FileSource } from './parse-file.ts';

export const DISK: FileSource = {
  read: (path) =>
    readFile(path).catch((error: NodeJS.ErrnoException) => {
      throw new Refusal(
        'not_found',
        `${printable(path)}: ${error.code === 'ENOENT' ? 'no such file' : `cannot be read (${error.code})`}`,
      );
    }),
  beside: (file, name) => (isAbsolute(name) ? name : join(dirname(file), name)),
};
