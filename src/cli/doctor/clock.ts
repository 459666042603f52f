import type { Reply } from '../../pages/request.ts';
import { duration } from '../../words.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

/** The signed purge API refuses a request that is 30 s ahead of its clock. */
const FAIL_MS = 30_000;
const WARN_MS = 5000;

export function clockFinding(whose: string, theirs: number, ours: number): Finding {
  const skew = Math.abs(theirs - ours);
  if (skew < WARN_MS) return ok('clock', `${whose} clock agrees with this machine's`);
  const message = `${whose} clock is ${duration(skew)} ${theirs > ours ? 'ahead of' : 'behind'} this machine's`;
  return (skew < FAIL_MS ? warn : fail)(
    'clock',
    message,
    'Turn on time synchronisation on both: timedatectl set-ntp true',
  );
}

/** Nothing, if the reply has no date. */
export function* clockOf(whose: string, { headers, receivedAt }: Reply): Generator<Finding> {
  const date = Date.parse(headers.date ?? '');
  if (date) yield clockFinding(whose, date, receivedAt);
}
