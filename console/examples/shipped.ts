import type { AccessRequest } from '../../lib/model/access-request.ts';
import { asEdited } from '../policy/draft.ts';

/** The distinct requests that are checked by the shipped example whose policy has this text, or none. */
export async function exampleRequests(policyText: string): Promise<readonly AccessRequest[]> {
  const { EXAMPLE_FILES } = await import('built:examples');
  const sought = asEdited(policyText);
  const files = Object.values(EXAMPLE_FILES).find(({ 'policy.yaml': text }) => text && asEdited(text) === sought);
  return files ? (await (await import('./example.ts')).readExample(files)).requests : [];
}
