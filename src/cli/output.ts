// Tags, URLs and edges' replies come from others, and a terminal obeys the control characters in what it shows.
const CONTROLS = /(?!\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Spells out control characters, in a form that is also valid inside a JSON string. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function print(text: string): void {
  console.log(printable(text));
}

/** For text from elsewhere that must not be able to pose as further lines. */
export function printLines(lines: string[]): void {
  print(lines.map((line) => line.replace(/\s*\n\s*/g, ' ')).join('\n'));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

export function table(rows: string[][]): string[] {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** On a terminal each replaces the last, and an empty one clears it. */
export function printProgress(line: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${printable(line)}`);
  else if (line) console.error(printable(line));
}
