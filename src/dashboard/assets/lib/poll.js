/** A slow answer stretches the pause by this much, so that open dashboards never keep the sidecar busy. */
const PAUSE_PER_WORK = 4;
const LONGEST_PAUSE_MS = 10_000;

/**
 * Loads and shows something again and again while the page is visible.
 * Returns a function that does so at once, and drops any answer that is still on its way.
 * @template Data
 * @param {{everyMs: number, load: () => Promise<Data>, show: (data: Data) => void, fail: (error: unknown) => void}} job
 * @returns {() => Promise<void>}
 */
export function poll({ everyMs, load, show, fail }) {
  let latest = 0;

  async function refresh() {
    latest += 1;
    const turn = latest;
    const started = performance.now();
    let pause = everyMs;
    try {
      const data = await load();
      pause = Math.max(everyMs, Math.min((performance.now() - started) * PAUSE_PER_WORK, LONGEST_PAUSE_MS));
      if (turn === latest) show(data);
    } catch (error) {
      if (turn === latest) fail(error);
    }
    setTimeout(() => turn === latest && !document.hidden && refresh(), pause);
  }

  document.addEventListener('visibilitychange', () => document.hidden || refresh());
  return refresh;
}
