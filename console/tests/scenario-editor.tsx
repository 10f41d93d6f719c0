import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching } from '@codemirror/language';
import { type Diagnostic, lintGutter, nextDiagnostic, setDiagnostics } from '@codemirror/lint';
import { search, searchKeymap } from '@codemirror/search';
import { Annotation, type Text } from '@codemirror/state';
import { EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { Finding } from '../policy/editor/editor.tsx';
import { highlighting } from '../policy/editor/highlighting.ts';
import { styleNonce } from '../session/page.ts';

export type Spot = Pick<Finding, 'line' | 'column'>;

interface Props {
  readonly text: string;
  /** Absent while they are for an older text. */
  readonly findings: readonly Finding[] | undefined;
  /** A new object moves the cursor there. */
  readonly shown: Spot | undefined;
  onChange(text: string): void;
}

/** Marks a change that another tab made, which must not be saved again. */
const FROM_ELSEWHERE = Annotation.define<true>();

export function ScenarioEditor({ text, findings, shown, onChange }: Props): VNode {
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const changed = useRef(onChange);
  changed.current = onChange;
  useLayoutEffect(() => {
    const view = new EditorView({
      parent: parent.current as HTMLElement,
      doc: text,
      extensions: [
        EditorView.cspNonce.of(styleNonce),
        EditorView.contentAttributes.of({ 'aria-label': 'Scenario text', tabindex: '0' }),
        EditorView.updateListener.of(({ docChanged, state, transactions }) => {
          if (docChanged && !transactions[0]?.annotation(FROM_ELSEWHERE)) changed.current(state.doc.toString());
        }),
        EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
        [EditorView.lineWrapping, lintGutter(), lineNumbers(), highlightActiveLine(), highlightSpecialChars()],
        [history(), bracketMatching(), search({ top: true }), yaml(), highlighting],
        keymap.of([{ key: 'F8', run: nextDiagnostic }, ...defaultKeymap, ...searchKeymap, ...historyKeymap]),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, []);
  useLayoutEffect(() => {
    const view = editor.current as EditorView;
    const changes = { from: 0, to: view.state.doc.length, insert: text };
    if (view.state.doc.toString() !== text) view.dispatch({ changes, annotations: FROM_ELSEWHERE.of(true) });
  }, [text]);
  useEffect(() => {
    const view = editor.current as EditorView;
    const marks = findings?.map((finding): Diagnostic => ({ ...finding, ...restOfLine(view.state.doc, finding) }));
    if (marks) view.dispatch(setDiagnostics(view.state, marks));
  }, [findings]);
  useLayoutEffect(() => {
    if (!shown) return;
    const view = editor.current as EditorView;
    view.focus();
    view.dispatch({ selection: { anchor: restOfLine(view.state.doc, shown).from }, scrollIntoView: true });
  }, [shown]);
  return <div class="editor" ref={parent} />;
}

/** Left to the browser, that can make inline styles, which the security policy refuses. */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  if (inputType !== 'insertText' || !data || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
  return true;
}

function restOfLine(doc: Text, { line, column }: Spot): { from: number; to: number } {
  const { from, to, text } = doc.line(Math.min(line, doc.lines));
  return { from: Math.min(to, from + Math.max(column - 1, text.search(/\S/))), to };
}
