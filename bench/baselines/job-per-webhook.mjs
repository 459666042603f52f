// The usual design: check the signature, add one BullMQ job, answer. In its favour, no worker runs beside it,
// and the nonce is checked for free, as the job's id.
import { Queue } from 'bullmq';
import Fastify from 'fastify';
import { Redis } from 'ioredis';
import { nodeHashes } from '../../dist/signer/node-hashes.js';
import { verify } from '../../dist/signer/signer.js';

const queue = new Queue('events', { connection: new Redis(process.env.REDIS_URL) });
const app = Fastify();
app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
app.post('/api/v1/events', async ({ method, url: path, headers, body }, reply) => {
  const verification = verify({ method, path, body }, headers, [process.env.WEBHOOK_SECRET], { hashes: nodeHashes });
  if (!verification.valid) return reply.code(401).send({ error: verification.reason });
  const { events } = JSON.parse(body);
  await queue.add('events', events, { jobId: `n${verification.nonce}` });
  return reply.code(202).send({ accepted: events.length });
});
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
