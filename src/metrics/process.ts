import { Counter, Gauge, type Registry } from 'prom-client';

/** The standard process metrics. prom-client's own set also keeps a timer and a GC observer running between scrapes. */
export function watchProcess(registry: Registry): void {
  const registers = [registry];
  new Gauge({ name: 'process_start_time_seconds', help: 'When the process started, in Unix time', registers }).set(
    Math.round(performance.timeOrigin / 1000),
  );
  new Gauge({
    name: 'process_resident_memory_bytes',
    help: 'Resident memory',
    registers,
    collect() {
      this.set(process.memoryUsage.rss());
    },
  });
  new Counter({
    name: 'process_cpu_seconds_total',
    help: 'User and system CPU time',
    registers,
    collect() {
      const { user, system } = process.cpuUsage();
      this.reset();
      this.inc((user + system) / 1e6);
    },
  });
}
