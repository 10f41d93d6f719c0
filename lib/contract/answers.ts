import type { Problem } from '../base/problems.ts';
import type { AccessRequest } from '../model/access-request.ts';
import type { Attributes } from '../model/attribute.ts';
import type { DecidedBy } from '../model/decided-by.ts';
import type { Edge, GraphChange, Rename } from '../model/edge.ts';
import type { Explanation } from '../model/explanation.ts';

// What the routes answer, beside the answers that AuthZEN defines.

export interface Explained extends Explanation {
  readonly revision: number;
  readonly policyVersion: number;
  readonly cost: { readonly rounds: number; readonly queries: number; readonly items: number };
}

export interface StoreState {
  readonly revision: number;
  readonly indexed: number;
  readonly policyVersion: number;
}

/** One entity's stored values. */
export interface EntityAttributes<Values = Attributes> {
  readonly attributes: Values;
  readonly revision: number;
}

/** An edge, with the write that last added it. */
export interface DetailedEdge extends Edge {
  readonly revision: number;
  readonly addedAt: string;
  readonly addedBy: string;
  readonly note?: string;
}

/** The decision that let a write commit. Its `id` is that of its audit record. */
type Guard = { readonly id: string } & Pick<AccessRequest, 'subject' | 'action' | 'object'>;

export interface ChangePageFacts {
  readonly revision: number;
  /** While more may follow: the last commit that was looked at. */
  readonly reached?: Pick<Change, 'revision' | 'at'>;
}

export type Change = {
  readonly revision: number;
  readonly at: string;
  readonly caller: string;
  readonly policyVersion: number;
} & (
  | { readonly kind: 'publish'; readonly renamed?: readonly Rename[] }
  | ({ readonly kind: 'write'; readonly note?: string; readonly guard?: Guard } & GraphChange)
);

export interface PolicyVersion {
  readonly version: number;
  readonly revision: number;
  readonly at: string;
  readonly caller: string;
  readonly sha256: string;
}

export interface Published {
  readonly version: number;
  readonly revision: number;
  readonly warnings: readonly Problem[];
}

export interface Validation {
  readonly valid: boolean;
  readonly errors: readonly Problem[];
  readonly warnings: readonly Problem[];
}

export interface Reasoned {
  readonly decision: boolean;
  readonly principals: readonly string[];
  /** Present when a rule with no bearing on the decision was left undecided, so that more principals may match. */
  readonly principalsIncomplete?: true;
  readonly decidedBy: DecidedBy;
}

type Compared<Side> = AccessRequest & { readonly before: Side; readonly after: Side };

export interface Preview {
  readonly examined: number;
  readonly changes: readonly Compared<Reasoned>[];
  readonly failures: readonly Compared<Reasoned | { readonly error: string }>[];
  readonly edgesChecked: boolean;
  readonly warnings: readonly Problem[];
  readonly revision: number;
  readonly policyVersion: number;
}

export interface AuditRecord extends AccessRequest, Reasoned {
  readonly kind: 'decision';
  readonly id: string;
  /** Its place in a batch, from 0. */
  readonly index?: number;
  readonly store: string;
  readonly at: string;
  readonly caller: string;
  readonly requestId?: string;
  readonly revision: number;
  readonly policyVersion: number;
}
