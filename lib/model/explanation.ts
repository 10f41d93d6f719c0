import type { DecidedBy } from './decided-by.ts';
import type { Edge } from './edge.ts';
import type { Entity } from './entity.ts';
import type { Effect } from './policy.ts';

// Why a request was decided as it was. The engine works this out, and the API and the client pass it on as it is.

export interface Explanation {
  readonly decision: boolean;
  readonly principals: readonly string[];
  /** Present when a rule with no bearing on the decision was left undecided, so that more principals may match. */
  readonly principalsIncomplete?: true;
  /** `witness` is for a rule's first path, and `moreWitnesses` for any others. */
  readonly matches: readonly (DescribedRule & {
    readonly witness: readonly WalkedEdge[];
    readonly moreWitnesses?: readonly (readonly WalkedEdge[])[];
    /** The gates that those walks passed, in order. Absent when there are none. Type tests are not among them. */
    readonly gates?: readonly GateAt[];
  })[];
  /** The authorization rules that applied, and those that only their conditions kept from applying. */
  readonly rules: readonly DescribedAuthorization[];
  readonly unmetRules: readonly (DescribedAuthorization & ConditionCause)[];
  readonly decidedBy: DecidedBy;
  /** Empty for an allow. */
  readonly nearMisses: readonly NearMiss[];
  /** For a denial: edges that expired in the last two days, and with which it would be allowed. Absent if none were found. */
  readonly expiredEdges?: readonly Edge[];
  /** Absent when there are none. */
  readonly unknownNames?: readonly UnknownName[];
}

/** `path` and `simpleForm` are lists for a rule with several paths. */
export interface DescribedRule {
  readonly rule: number;
  readonly principal: string;
  readonly path: string | readonly string[];
  readonly simpleForm: string | readonly string[];
}

export interface DescribedAuthorization {
  readonly rule: number;
  readonly principal: string;
  readonly effect: Effect;
}

/** A matching rule that did not match, though an authorization rule would have allowed its principal. */
export type NearMiss = DescribedRule & { readonly wouldAllowBy: readonly number[]; readonly hiddenBy?: number } & Cause;

/** The first thing that kept a matching rule from matching. With none, an earlier rule hid it. */
export type Cause =
  | ({ readonly cause: 'missing-step'; readonly failedPath: string } & Progress)
  | { readonly cause: 'excluded'; readonly unless: string; readonly witness: readonly WalkedEdge[] }
  | ({ readonly failedPath: string; readonly walked: readonly WalkedEdge[] } & Obstacle)
  | ConditionCause
  | { readonly cause: 'hidden' | 'wrong-types' | 'too-large' };

export type ConditionCause =
  | { readonly cause: 'condition-false'; readonly when: string }
  | ({ readonly cause: 'condition-failed'; readonly when: string; readonly failure: string } & ConditionPlace);

/** Whose condition failed, if not the rule's own: an edge's, or a gate's at some entity. */
export interface ConditionPlace extends Partial<GateAt> {
  readonly edge?: Edge;
}

export interface GateAt {
  readonly gate: string;
  readonly at: Entity;
}

/** What stopped a walk whose edges all exist. `walked` is that walk as far as the obstacle, and does not include `edge`. */
export type Obstacle =
  | ({ readonly cause: 'gate-closed'; readonly because: GateReason } & GateAt)
  | { readonly cause: 'edge-condition-false'; readonly edge: WalkedEdge; readonly when: string };

/** The part of a gate that does not hold. `witness` starts at the subject for `unless`, and at the gate's entity for `lacks`. */
export type GateReason =
  | { readonly key: 'when'; readonly when: string }
  | { readonly key: 'path' | 'has'; readonly path: string }
  | { readonly key: 'unless' | 'lacks'; readonly path: string; readonly witness: readonly WalkedEdge[] };

/** How far a path got from the subject, if every gate were open and every edge's condition true. */
export interface Progress {
  /** A walk from the subject that spells the beginning of the path. */
  readonly walked: readonly WalkedEdge[];
  /** Where that walk ends. */
  readonly reached: Entity;
  /** The step that would come next, and the entity or `type:*` that it would have to lead to. Absent if there is no step. */
  readonly missing?: { readonly relation: string; readonly reversed: boolean; readonly leadsTo: Entity };
  /** False when the graph was too wide to look everywhere, so that some other walk may get further. */
  readonly exhaustive: boolean;
}

/** One edge of a walk. `from` and `to` are the edge's own ends; `reversed` says that it was walked from `to`. It has its `condition`. */
export interface WalkedEdge extends Edge {
  readonly reversed: boolean;
  /** Present if a wildcard edge gives this step. `from` is then the subject, which the wildcard stands for. */
  readonly wildcard?: true;
}

/** An action that no rule names, or a subject or an object that has no edges. Either is often a misspelling. */
export interface UnknownName {
  readonly part: 'subject' | 'action' | 'object';
  readonly name: string;
  /** For an action: one like it that the policy names. */
  readonly nearest?: string;
}
