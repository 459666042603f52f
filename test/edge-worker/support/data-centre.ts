// The real Worker as one of several data centres: its own isolate, Cache API and clock, and bindings that can fail.
import worker from '../../../edge-worker/src/index.ts';

const controls = { skewMs: 0, d1: 'up', r2: 'up', vars: {}, d1Calls: 0, errors: [] };
let tasksRunning = 0;

const realNow = Date.now;
Date.now = () => realNow() + controls.skewMs;
console.error = (message) => controls.errors.push(message);

// Miniflare gives all its Workers the same caches.
let dataCentre = '';
const open = caches.open.bind(caches);
caches.open = (name) => open(`${dataCentre}-${name}`);

function breakable(binding, state) {
  return new Proxy(binding, {
    get(target, method) {
      if (method === 'prepare') return target.prepare.bind(target);
      return async (...args) => {
        if (method === 'batch') controls.d1Calls += 1;
        if (state() === 'down') throw new Error('out of order');
        if (state() === 'slow') await scheduler.wait(4000);
        return target[method](...args);
      };
    },
  });
}

export default {
  ...worker,
  async fetch(request, env, context) {
    if (request.url.endsWith('/controls')) {
      while (tasksRunning > 0) await scheduler.wait(5);
      return Response.json(Object.assign(controls, await request.json()));
    }
    dataCentre = env.DATA_CENTRE;
    const bindings = { DB: breakable(env.DB, () => controls.d1), PAGES: breakable(env.PAGES, () => controls.r2) };
    const waitUntil = (task) => {
      tasksRunning += 1;
      context.waitUntil(task.finally(() => tasksRunning--));
    };
    return worker.fetch(request, { ...env, ...bindings, ...controls.vars }, { waitUntil });
  },
};
