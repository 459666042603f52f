// The floor for memory: Fastify parses the JSON and answers. It checks nothing and keeps nothing.
import Fastify from 'fastify';

const app = Fastify();
app.post('/api/v1/events', (request, reply) => {
  reply.code(202).send({ accepted: request.body.events.length });
});
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
