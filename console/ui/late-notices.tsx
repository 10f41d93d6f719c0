import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Notice } from './notice.tsx';

interface Late {
  readonly title: string;
  readonly text: string;
}

let show: ((notice: Late) => void) | undefined;

/** For work that ends badly after the user has left its view, as the Back button can always make them do. */
export function tellLate(title: string, text: string): void {
  show?.({ title, text });
}

export function LateNotices(): VNode {
  const [notices, setNotices] = useState<readonly Late[]>([]);
  useEffect(() => {
    show = (notice) => setNotices((earlier) => [...earlier, notice]);
  }, []);
  const dismiss = (notice: Late): void => setNotices(notices.filter((other) => other !== notice));
  return (
    <div class="stack above">
      {notices.map((notice, index) => (
        <Notice
          key={index}
          tone="error"
          title={notice.title}
          actions={
            <button type="button" class="small" onClick={() => dismiss(notice)}>
              Dismiss
            </button>
          }
        >
          {notice.text}
        </Notice>
      ))}
    </div>
  );
}
