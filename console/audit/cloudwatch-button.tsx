import { ExternalLink } from 'lucide-preact';
import type { VNode } from 'preact';
import type { AuditFilter } from '../../lib/client/index.ts';
import { settings } from '../session/page.ts';
import { useStore } from '../shell/contexts.ts';
import { cloudWatchLink } from './cloudwatch-link.ts';

/** Nothing on the local host, which has no CloudWatch. */
export function CloudWatchButton({ filter }: { filter: AuditFilter }): VNode | null {
  const { store } = useStore();
  if (!settings.auditLog) return null;
  return (
    <a class="button" href={cloudWatchLink(settings.auditLog, store.name, filter)} target="_blank" rel="noreferrer">
      <ExternalLink />
      Open in CloudWatch
    </a>
  );
}
