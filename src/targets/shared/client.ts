import type { Batch, Outcome, Target } from '../target.ts';
import { type Answer, type EdgeRequest, exchange, StaleConnection } from './http.ts';
import { type AnswerMeaning, worstOf } from './outcomes.ts';

const MAX_QUOTE_LENGTH = 200;

/** An edge's purge protocol: all that differs from one target to the next. */
export interface Protocol {
  /** A batch is done only when every node has confirmed every request. */
  nodes: readonly URL[];
  /** Kept out of messages, should the edge echo it. */
  secret?: string;
  /** Set where requests count against a quota, so that none is sent beyond those the dispatcher counted. */
  metered?: boolean;
  /** A known cause of a connection that the edge drops. */
  resetHint?: string;
  /** `base` is the path of the node's URL, without a final slash. */
  requests(batch: Batch, base: string): EdgeRequest[];
  judge(answer: Answer, batch: Batch, asked: Asked): AnswerMeaning | Promise<AnswerMeaning>;
}

/** For an answer whose meaning takes further requests to find out. */
export interface Asked {
  request: EdgeRequest;
  /** Sends another request to the same node. */
  ask(request: EdgeRequest): Promise<Answer>;
}

/** Thrown by `requests` for an item that the edge cannot be asked to purge. */
export class UnsendableItem extends Error {}

export function sender(protocol: Protocol): Target['send'] {
  return async (batch, signal) => {
    const outcomes = protocol.nodes.map(async (node): Promise<Outcome> => {
      const outcome = await purgeNode(protocol, node, batch, signal).catch((error) => faultOf(error, signal, protocol));
      return protocol.nodes.length > 1 ? { ...outcome, message: `${node.host}: ${outcome.message}` } : outcome;
    });
    return worstOf(await Promise.all(outcomes));
  };
}

async function purgeNode(protocol: Protocol, node: URL, batch: Batch, signal: AbortSignal): Promise<Outcome> {
  const ask = (request: EdgeRequest): Promise<Answer> =>
    exchange(node, request, signal).catch((error: unknown) => {
      if (error instanceof StaleConnection && !protocol.metered) return exchange(node, request, signal);
      throw error;
    });
  const outcomes: Outcome[] = [];
  for (const request of protocol.requests(batch, node.pathname.replace(/\/$/, ''))) {
    const answer = await ask(request);
    const outcome = outcomeOf(await protocol.judge(answer, batch, { request, ask }), answer, protocol.secret);
    if (outcome.result !== 'done') return outcome;
    outcomes.push(outcome);
  }
  return worstOf(outcomes);
}

function outcomeOf({ hint, ...meaning }: AnswerMeaning, answer: Answer, secret?: string): Outcome {
  const isPage = answer.headers['content-type']?.includes('html');
  const body = isPage || meaning.result === 'done' ? '' : answer.body.trim();
  const said = quote(`${answer.status} ${answer.reason}${body && `: ${body}`}`, secret);
  if (meaning.result === 'done' && meaning.purgeId) meaning.purgeId = quote(meaning.purgeId, secret);
  return { ...meaning, status: answer.status, message: hint ? `${hint} (${said})` : said };
}

/** Text from the edge as one short line. The secret goes first, so that cutting the line cannot leave half of it. */
function quote(text: string, secret?: string): string {
  const spellings = secret ? [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)] : [];
  const scrubbed = spellings.reduce((rest, spelling) => rest.replaceAll(spelling, '[secret]'), text);
  const line = scrubbed.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  // The cut may fall inside an emoji.
  return line.length > MAX_QUOTE_LENGTH ? `${line.slice(0, MAX_QUOTE_LENGTH).replace(/\p{Cs}$/u, '')}…` : line;
}

function faultOf(error: NodeJS.ErrnoException, signal: AbortSignal, { resetHint }: Protocol): Outcome {
  if (error instanceof UnsendableItem) return { result: 'rejected', message: error.message };
  if (signal.aborted) return { result: 'retry', message: 'The edge did not answer in time' };
  const cause = quote(error.message || `${error.code}`);
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY|^EPROTO$/.test(error.code ?? '')) {
    return { result: 'blocked', message: `TLS failed; check the edge's URL and certificate (${cause})` };
  }
  const hint = resetHint && error.code === 'ECONNRESET' ? `. ${resetHint}` : '';
  return { result: 'retry', message: `No answer from the edge: ${cause}${hint}` };
}
