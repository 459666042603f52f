// A ticket names a moment in a site's work. Nothing is stored for it, so any sidecar can say how far that work is.
import type { Receipt } from '../dispatcher/accept/recorder.ts';
import { badField } from './refusal.ts';

export interface Ticket extends Receipt {
  site: string;
}

export function writeTicket({ site, acceptedAt, due }: Ticket): string {
  return `${site}.${acceptedAt}.${due}`;
}

export function readTicket(text: string): Ticket {
  const [, site, acceptedAt, due] = /^([a-z0-9_-]+)\.(\d{13})\.(\d{13})$/.exec(text) ?? [];
  if (!site) throw badField('ticket', 'is not one that POST /api/v1/purge gave');
  return { site, acceptedAt: Number(acceptedAt), due: Number(due) };
}
