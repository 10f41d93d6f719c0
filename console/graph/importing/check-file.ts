import type { ColumnUse } from '../../../lib/edge-files/reading/columns.ts';
import type { RowProblem } from '../../../lib/edge-files/reading/rows.ts';
import {
  type CheckOptions,
  checkEdgeFile,
  type FileCheck,
  type OpenFile,
} from '../../../lib/edge-files/transfer/edge-import.ts';
import type { Edge } from '../../../lib/model/edge.ts';
import type { SystemModel } from '../../../lib/model/system-model.ts';
import { relationshipOf } from '../../../lib/model/well-formed.ts';
import { BY_CHOOSING } from './column-choices.tsx';

/** What a file offers the user to choose from. */
export interface Outline {
  readonly sheets: readonly string[];
  readonly uses: ReadonlyMap<string, ColumnUse>;
}

/** What a file would do to the conditions on edges. */
export interface ConditionCounts {
  /** The rows that have a condition, and the first of them. */
  conditional: number;
  readonly examples: Edge[];
  /** The rows that have none, though the same edge may be stored with one. */
  clearing: number;
}

export interface CheckedFile {
  readonly check: FileCheck;
  readonly warnings: readonly RowProblem[];
  readonly conditions: ConditionCounts;
  readonly outline: Outline;
}

const EXAMPLES_SHOWN = 3;
const SLICE_BYTES = 256 * 1024;
const COLUMNS_OFFERED = 200;

export async function checkFile(file: File, model: SystemModel, options: CheckOptions): Promise<CheckedFile> {
  const warnings: RowProblem[] = [];
  const uses = new Map<string, ColumnUse>();
  const sheets: string[] = [];
  const conditions: ConditionCounts = { conditional: 0, examples: [], clearing: 0 };
  const check = await checkEdgeFile(opener(file), model, {
    ...options,
    advice: BY_CHOOSING,
    onWarning: (warning) => warnings.push(warning),
    onEdge: (edge) => {
      if (edge.condition) {
        if (++conditions.conditional <= EXAMPLES_SHOWN) conditions.examples.push(edge);
      } else if (model.conditionsFor(relationshipOf(model.renamed(edge))).size > 1) conditions.clearing++;
    },
    onSheets: (names) => sheets.push(...names),
    onColumns: (columns) => {
      for (const [index, name] of columns.names.entries())
        if (uses.size < COLUMNS_OFFERED) uses.set(name, columns.uses[index] ?? 'extra');
    },
  });
  return { check, warnings, conditions, outline: { sheets, uses } };
}

/** In slices that the browser reads in the background, which lets it draw the progress in between. */
export function opener(file: File): OpenFile {
  return async function* () {
    for (let start = 0; start < file.size; start += SLICE_BYTES) {
      yield new Uint8Array(await file.slice(start, start + SLICE_BYTES).arrayBuffer());
    }
  };
}
