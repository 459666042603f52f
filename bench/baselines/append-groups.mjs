// The ceiling for a durable receiver: check the signature, parse the JSON, and append to Redis. Webhooks that arrive
// during one write share the next. It checks no field and no nonce, and makes no tags.
import Fastify from 'fastify';
import { Redis } from 'ioredis';
import { nodeHashes } from '../../dist/signer/node-hashes.js';
import { verify } from '../../dist/signer/signer.js';

const redis = new Redis(process.env.REDIS_URL);
const waiting = [];
let isWriting = false;

async function writeAll() {
  while (waiting.length > 0) {
    const group = waiting.splice(0);
    await redis.rpush('events', JSON.stringify(group.map(({ events }) => events)));
    for (const { resolve } of group) resolve();
  }
  isWriting = false;
}

function append(events) {
  if (!isWriting) setImmediate(writeAll);
  isWriting = true;
  return new Promise((resolve) => waiting.push({ events, resolve }));
}

const app = Fastify();
app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
app.post('/api/v1/events', async ({ method, url: path, headers, body }, reply) => {
  const verification = verify({ method, path, body }, headers, [process.env.WEBHOOK_SECRET], { hashes: nodeHashes });
  if (!verification.valid) return reply.code(401).send({ error: verification.reason });
  const { events } = JSON.parse(body);
  await append(events);
  return reply.code(202).send({ accepted: events.length });
});
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
