import type { DecisionCall, DecisionEntry } from '../../audit/decision-record.ts';
import type { GraphChange } from '../../model/edge.ts';
import { isRefusal, Refusal } from '../../model/refusal.ts';
import { guardDenied } from '../../model/revision.ts';
import type { GraphWriter, RequireGuard } from '../../store/graph-writer.ts';
import { auditCall, auditEntry, auditHeaders, type DecisionServices, decideOne } from '../decisions.ts';
import { refusalResponse } from '../errors.ts';
import type { EvaluationRequest } from '../evaluation-request.ts';
import { type ApiRequest, type ApiResponse, json, revisionHeader } from '../http.ts';
import { parseJsonBody, validateQuery } from '../validation.ts';
import { readWrite } from '../write-request.ts';

export interface WriteServices extends DecisionServices {
  readonly writer: GraphWriter;
}

export async function writeEdges(services: WriteServices, request: ApiRequest): Promise<ApiResponse> {
  validateQuery(request, {});
  const { change, guard } = readWrite(parseJsonBody(request));
  if (guard) return writeGuarded(services, request, change, guard);
  const revision = await services.writer.write(request.store, change, request.caller.id, request.call);
  return json({ revision }, revisionHeader(revision));
}

/** The guard is decided again after each race that the write loses. Only the decision that counted is recorded. */
async function writeGuarded(
  services: WriteServices,
  request: ApiRequest,
  change: GraphChange,
  guard: EvaluationRequest,
): Promise<ApiResponse> {
  const { store, caller, call } = request;
  let latest: { call: DecisionCall; entry: DecisionEntry } | undefined;
  const requireGuard: RequireGuard = async (revision) => {
    // A call of its own, so that expiry is judged at the time of this attempt.
    const reading = await decideOne(
      services,
      { store, call: call.share(1) },
      { ...guard, consistency: { atLeast: revision } },
    );
    latest = { call: auditCall(request, reading), entry: auditEntry(guard, reading.value) };
    if (!reading.value.allowed) throw guardDenied(reading.revision);
    const { subject, action, object } = guard.access;
    return { id: latest.call.id, subject, action, object };
  };
  const record = async (): Promise<Record<string, string>> => {
    if (!latest) throw new Error('a guarded write ended without its guard');
    await services.audit.record(latest.call, [latest.entry]);
    return auditHeaders(latest.call);
  };

  let revision: number;
  try {
    revision = await services.writer.write(store, change, caller.id, call, requireGuard);
  } catch (error) {
    if (!isRefusal(error, 'guard_denied')) throw error;
    const response = refusalResponse(error, false);
    return { ...response, headers: { ...response.headers, ...(await record()) } };
  }
  const headers = await record().catch((error: unknown) => {
    throw new Refusal(
      'unavailable',
      `the write is committed as revision ${revision}, but its guard's record could not be stored`,
      { revision },
      error,
    );
  });
  return json({ revision }, { ...headers, ...revisionHeader(revision) });
}
