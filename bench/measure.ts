/** One line of the report: a figure beside its baseline from the same run. */
export interface Figure {
  measure: string;
  result: string;
  baseline: string;
  /** What it must reach, and whether it did. Unset for a figure that is only for comparison. */
  must?: { reach: string; met: boolean };
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? Number.NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);
export const whole = (value: number): string => Math.round(value).toLocaleString('en-US');
export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB`;
