import { type GraphChange, sizeOfChange } from '../model/edge.ts';
import { Refusal } from '../model/refusal.ts';
import { formatCount } from '../model/text.ts';
import { requireSizeOfOneWrite, wellFormedChange } from '../model/well-formed.ts';
import type { AdjacencyIndex } from './adjacency-index.ts';
import type { Call } from './call.ts';
import { type Guard, type Position, toStoredChange } from './commit.ts';
import { type CommitLog, storeNotFound } from './commit-log.ts';
import { type CommitRequest, commitNext } from './committer.ts';
import type { PolicyArchive } from './policy-archive.ts';

/** A cold reader has to read and hold the log after the mark, so the writers may run only this far ahead of it. */
export interface LagLimits {
  readonly commits: number;
  readonly bytes: number;
}

/**
 * Throws unless a request is allowed at the given revision or a later one. At a later one the commit's slot is taken,
 * and it is asked again. So a write commits only if its guard held at the revision just before it.
 */
export type RequireGuard = (revision: number) => Promise<Guard>;

/** A write that only removes may run further ahead, so that a bulk import does not hold up revoking access. */
const LAG_FOR_REMOVALS = 1.5;

export class GraphWriter {
  readonly #log: CommitLog;
  readonly #index: AdjacencyIndex;
  readonly #policies: PolicyArchive;
  readonly #lagLimits: LagLimits;

  constructor(
    log: CommitLog,
    index: AdjacencyIndex,
    policies: PolicyArchive,
    lagLimits: LagLimits = { commits: 2000, bytes: 4 * 1024 * 1024 },
  ) {
    this.#log = log;
    this.#index = index;
    this.#policies = policies;
    this.#lagLimits = lagLimits;
  }

  /** Commits all of a change or none of it, and gives the revision at which it holds. */
  async write(
    store: string,
    change: GraphChange,
    caller: string,
    call: Call,
    requireGuard?: RequireGuard,
  ): Promise<number> {
    requireSizeOfOneWrite(change);
    if (sizeOfChange(change) === 0) {
      const { revision } = await this.#log.existingHead(store);
      await requireGuard?.(revision);
      return revision;
    }
    const mostLag = change.add.length > 0 ? 1 : LAG_FOR_REMOVALS;
    let mark: Position | undefined;
    const prepare: CommitRequest['prepare'] = async (head) => {
      if (!head.policy) throw storeNotFound(store);
      const { model } = await this.#policies.load(store, head.policy, call);
      const stored = toStoredChange(wellFormedChange(model, change), model);
      // The mark only moves forward, so it is read again only when an old one looks too far behind.
      if (!mark || this.#lag(mark, head) >= mostLag) mark = await this.#index.mark(store);
      if (this.#lag(mark, head) >= mostLag) {
        const message = `the index is ${formatCount(head.revision - mark.revision)} commits behind; nothing was written`;
        throw new Refusal('index_lagging', message, { hint: 'try again shortly' });
      }
      return { policy: head.policy, guard: await requireGuard?.(head.revision), ...stored };
    };
    return (await commitNext(this.#log, store, { caller, prepare }, call)).revision;
  }

  /** As a share of the limit. */
  #lag(mark: Position, head: Position): number {
    const { commits, bytes } = this.#lagLimits;
    return Math.max((head.revision - mark.revision) / commits, (head.logBytes - mark.logBytes) / bytes);
  }
}
