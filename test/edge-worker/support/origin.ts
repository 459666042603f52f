import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export const A_WEEK = { 'cache-control': 's-maxage=604800' };

/** Answers every URL with a cacheable page whose body differs each time, unless `answer` gives something else. */
export async function startOrigin() {
  const server = createServer(async (request, response) => {
    const count = origin.requests.push(Object.assign(request, { text: await text(request) }));
    const page = (await origin.answer(request, response)) ?? {};
    if (response.headersSent || response.destroyed) return;
    const { status = 200, tags = 'site', body = `render ${count}` } = page;
    const headers = Object.entries({ 'content-type': 'text/html', 'surrogate-key': tags, ...A_WEEK, ...page.headers });
    response.writeHead(status, Object.fromEntries(headers.filter(([, value]) => value))).end(body);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const origin = {
    url: `http://127.0.0.1:${server.address().port}`,
    requests: [],
    answer: (_request, _response) => undefined,
    close: () => server.close().closeAllConnections(),
  };
  return origin;
}
