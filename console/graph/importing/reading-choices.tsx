import type { VNode } from 'preact';
import { printable } from '../../../lib/base/text.ts';
import type { ReadOptions } from '../../../lib/edge-files/reading/rows.ts';
import { Choice } from '../../ui/form.tsx';
import type { Outline } from './check-file.ts';
import { ColumnChooser } from './column-choices.tsx';

const ZONES = [
  ['', 'Not known: a day starts in UTC, and a time is refused'] as const,
  ...new Set([Intl.DateTimeFormat().resolvedOptions().timeZone, 'UTC', ...Intl.supportedValuesOf('timeZone')]),
];

interface Props {
  readonly outline: Outline | undefined;
  readonly choices: ReadOptions;
  onChange(choices: ReadOptions): void;
}

/** What the command takes as flags: the time zone, the sheet and the columns. */
export function ReadingChoices({ outline, choices, onChange }: Props): VNode {
  const { timeZone, sheet } = choices;
  return (
    <>
      <Choice
        label="Time zone of dates that name none"
        value={timeZone ?? ''}
        options={ZONES}
        onChange={(zone) => onChange({ ...choices, timeZone: zone || undefined })}
      />
      {outline && outline.sheets.length > 1 && (
        <Choice
          label="Sheet"
          value={sheet ?? ''}
          options={[['', 'The one with edges'], ...outline.sheets.map((name) => [name, printable(name)] as const)]}
          onChange={(name) => onChange({ timeZone, sheet: name || undefined })}
        />
      )}
      {outline && outline.uses.size > 0 && (
        <ColumnChooser uses={outline.uses} choices={choices} onChange={(made) => onChange({ ...choices, ...made })} />
      )}
    </>
  );
}
