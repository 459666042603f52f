/**
 * The name that `written` most resembles, if it takes no more than `tolerance` edits for each letter of that name.
 * Letter case and punctuation are free.
 */
export function closestName(written: string, names: string[], tolerance: number): string | undefined {
  const letters = (name: string): string => name.toUpperCase().replace(/[^A-Z0-9]/g, '');
  return names
    .map((name) => ({ name, edits: editsBetween(letters(written), letters(name)) }))
    .filter(({ name, edits }) => edits <= letters(name).length * tolerance)
    .sort((a, b) => a.edits - b.edits)[0]?.name;
}

/** Levenshtein's distance, in which swapping neighbours is half an edit: PROT is a slip, but SORT is another word. */
function editsBetween(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Infinity;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const replaced = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 0.5 : Infinity;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replaced, swapped));
    }
  }
  return at(a.length, b.length);
}
