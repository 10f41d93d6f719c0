/** The end of a command's help. */
export function examples(...commands: string[]): string {
  return ['\nExamples:', ...commands.map((command) => `  pathgate ${command}`)].join('\n');
}
