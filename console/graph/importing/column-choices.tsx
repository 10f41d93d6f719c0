import type { VNode } from 'preact';
import { printable, quote, quoteAll } from '../../../lib/base/text.ts';
import type { Advice } from '../../../lib/edge-files/reading/advice.ts';
import { type ColumnChoices, type ColumnUse, EDGE_FIELDS, isField } from '../../../lib/edge-files/reading/columns.ts';
import { Choice } from '../../ui/form.tsx';

export const BY_CHOOSING: Advice = {
  map: (field, name) =>
    name === undefined ? `choose "${field}" for its column above` : `choose "${field}" for ${quote(name)} above`,
  ignore: (names) => `choose "Ignore" for ${quoteAll(names)} above`,
  chooseSheet: 'choose one above',
};

const USES = [['extra', 'Not chosen'] as const, ...EDGE_FIELDS, ['ignored', 'Ignore'] as const];

interface Props {
  /** How each of the file's columns was last read. */
  readonly uses: ReadonlyMap<string, ColumnUse>;
  readonly choices: ColumnChoices;
  onChange(choices: ColumnChoices): void;
}

/** It starts closed for a file whose columns are all known. */
export function ColumnChooser({ uses, choices, onChange }: Props): VNode {
  const isOpen = choices.columns !== undefined || [...uses.values()].includes('extra');
  return (
    <details class="columns" open={isOpen}>
      <summary>How the columns are read</summary>
      <div>
        {[...uses].map(([name, use]) => (
          <Choice
            key={name}
            label={printable(name)}
            value={chosenUseOf(name, choices) ?? use}
            options={USES}
            onChange={(chosen) => onChange(withUse(choices, name, chosen as ColumnUse))}
          />
        ))}
      </div>
    </details>
  );
}

/** A choice shows at once, while the file is read again. */
function chosenUseOf(name: string, { columns, ignoredColumns }: ColumnChoices): ColumnUse | undefined {
  return ignoredColumns?.includes(name) ? 'ignored' : EDGE_FIELDS.find((field) => columns?.[field] === name);
}

function withUse({ columns = {}, ignoredColumns = [] }: ColumnChoices, name: string, use: ColumnUse): ColumnChoices {
  const others = Object.fromEntries(Object.entries(columns).filter(([, column]) => column !== name));
  return {
    columns: isField(use) ? { ...others, [use]: name } : others,
    ignoredColumns: [...ignoredColumns.filter((other) => other !== name), ...(use === 'ignored' ? [name] : [])],
  };
}
