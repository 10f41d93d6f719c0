import { autocompletion, closeBrackets, closeBracketsKeymap, completionKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { type Diagnostic, lintGutter, nextDiagnostic, setDiagnostics } from '@codemirror/lint';
import { search, searchKeymap } from '@codemirror/search';
import { Compartment, type Text } from '@codemirror/state';
import {
  EditorView,
  highlightActiveLine,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from '@codemirror/view';
import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { Problem } from '../../../lib/base/problems.ts';
import { printable } from '../../../lib/base/text.ts';
import type { PolicyText } from '../../../lib/client/index.ts';
import { styleNonce } from '../../session/page.ts';
import { sentence } from '../../ui/words.ts';
import { completePolicy } from './completion.ts';
import { highlighting } from './highlighting.ts';

export interface Finding extends Problem {
  readonly severity: 'error' | 'warning';
}

export type Spot = Pick<Problem, 'line' | 'column'>;

interface Props {
  /** Only a policy's names are completed. */
  readonly kind: 'Policy' | 'Scenario';
  readonly text: string;
  /** The version that the text follows. Undoing past a change of it would silently drop what that version brought. */
  readonly base?: PolicyText;
  /** Absent while they are for an older text. Those that are shown then move along with the edits. */
  readonly findings: readonly Finding[] | undefined;
  /** A new object moves the cursor there. */
  readonly shown: Spot | undefined;
  onChange(text: string): void;
  onReview?(): void;
}

const UNDOING = new Compartment();

export function Editor(props: Props): VNode {
  const { text, base, findings, shown } = props;
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const latest = useRef(props);
  latest.current = props;
  useLayoutEffect(() => {
    editor.current = createEditor(parent.current as HTMLElement, () => latest.current);
    return () => editor.current?.destroy();
  }, []);
  useLayoutEffect(() => {
    const view = editor.current;
    if (view && view.state.doc.toString() !== text)
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
  }, [text]);
  useLayoutEffect(() => {
    for (const extension of [[], history()]) editor.current?.dispatch({ effects: UNDOING.reconfigure(extension) });
  }, [base?.version, base?.text]);
  useEffect(() => {
    const view = editor.current;
    if (view && findings)
      view.dispatch(
        setDiagnostics(
          view.state,
          findings.map((finding) => diagnosticFor(view.state.doc, finding)),
        ),
      );
  }, [findings]);
  useLayoutEffect(() => {
    const view = editor.current;
    if (!view || !shown) return;
    const anchor = offsetOf(view.state.doc, shown);
    view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: 'center' }) });
    view.focus();
  }, [shown]);
  return <div class="editor" ref={parent} />;
}

export function describeFinding({ message, hint }: Problem): string {
  return [message, ...(hint ? [printable(hint)] : [])].map(sentence).join(' ');
}

/** Tab is left to the browser, so that the keyboard is never trapped. */
function createEditor(parent: HTMLElement, props: () => Props): EditorView {
  const review = (): boolean => {
    props().onReview?.();
    return true;
  };
  return new EditorView({
    parent,
    doc: props().text,
    extensions: [
      EditorView.cspNonce.of(styleNonce),
      EditorView.contentAttributes.of({ 'aria-label': `${props().kind} text`, tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged && state.doc.toString() !== props().text) props().onChange(state.doc.toString());
      }),
      EditorView.lineWrapping,
      lintGutter(),
      lineNumbers(),
      highlightActiveLine(),
      highlightActiveLineGutter(),
      highlightSpecialChars(),
      UNDOING.of(history()),
      EditorView.domEventHandlers({ beforeinput: replaceLines }),
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      search({ top: true }),
      yaml(),
      highlighting,
      autocompletion({ override: props().kind === 'Policy' ? [completePolicy] : [], icons: false }),
      keymap.of([
        { key: 'Mod-s', run: review },
        { key: 'F8', run: nextDiagnostic },
        ...closeBracketsKeymap,
        ...completionKeymap,
        ...defaultKeymap,
        ...searchKeymap,
        ...historyKeymap,
      ]),
    ],
  });
}

/** Left to the browser, typing over several lines makes inline styles, which the security policy refuses. */
function replaceLines({ inputType, data }: InputEvent, view: EditorView): boolean {
  const { doc, selection } = view.state;
  if (inputType !== 'insertText' || !data || doc.lineAt(selection.main.from).to >= selection.main.to) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
  return true;
}

function offsetOf(doc: Text, { line, column }: Spot): number {
  const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  return Math.min(to, from + column - 1);
}

/** A problem has a start but no end, so the word there is underlined, or else the rest of the line. */
function diagnosticFor(doc: Text, finding: Finding): Diagnostic {
  const from = offsetOf(doc, finding);
  const rest = doc.sliceString(from, doc.lineAt(from).to);
  const to = from + (/^["']?[\w.-]+/.exec(rest)?.[0] ?? rest).length;
  return { from, to, severity: finding.severity, message: describeFinding(finding) };
}
