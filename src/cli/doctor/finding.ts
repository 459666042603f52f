export interface Finding {
  check: string;
  result: 'ok' | 'warn' | 'fail';
  message: string;
  /** How to mend it. */
  fix?: string;
}

export const ok = (check: string, message: string): Finding => ({ check, result: 'ok', message });
export const warn = (check: string, message: string, fix: string): Finding => ({ check, result: 'warn', message, fix });
export const fail = (check: string, message: string, fix: string): Finding => ({ check, result: 'fail', message, fix });
