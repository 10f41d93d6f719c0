import { hasCode } from '../../lib/client/errors.ts';
import type { PolicyText, StoreClient } from '../../lib/client/index.ts';
import { randomKey } from '../../lib/client/options.ts';
import { isSamePolicy, policyInForce } from '../policy/proposal.ts';
import type { Example } from './example.ts';

/** Starts a store in two writes, of its policy and then its graph. Run again after a failure, it does what is left. */
export class StoreStart {
  /** Set once the store has been created. */
  published: PolicyText | undefined;
  readonly #store: StoreClient;
  readonly #example: Example;
  readonly #idempotencyKey = randomKey();
  #wasTried = false;

  constructor(store: StoreClient, example: Example) {
    this.#store = store;
    this.#example = example;
  }

  async run(): Promise<PolicyText> {
    const { policy: text, edges, attributes } = this.#example;
    if (!this.published) this.published = { version: await this.#create(text), text };
    else if (!isSamePolicy(await policyInForce(this.#store), this.published))
      throw new Error('someone has changed or deleted the store meanwhile, so the edges were not written');
    const note = 'Started from an example';
    await this.#store.write({ add: edges, set: attributes, note }, { idempotencyKey: this.#idempotencyKey });
    return this.published;
  }

  async #create(text: string): Promise<number> {
    const isRepeat = this.#wasTried;
    this.#wasTried = true;
    try {
      return (await this.#store.publishPolicy(text, { ifVersion: 0 })).version;
    } catch (error) {
      if (!isRepeat || !hasCode(error, 'version_mismatch')) throw error;
      // The first try may have created it, and lost its answer.
      const [{ items }, inForce] = [
        await this.#store.changes(0, { pageSize: 2 }).page(),
        await policyInForce(this.#store),
      ];
      if (items.length === 1 && inForce.text === text) return inForce.version;
      throw error;
    }
  }
}
