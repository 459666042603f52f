// What scripts/start and scripts/test would install. The package managers are stand-ins that only record their calls.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT_ROOT, scratchDir } from '../support/processes.ts';

/** A checkout on a machine that has Node, a few basics and the given commands, for a user other than root. */
function machine(commands: Record<string, string>, dotEnv = '') {
  const root = scratchDir('machine');
  const at = (path: string) => join(root, path);
  for (const path of ['scripts', '.ci', 'package.json', 'package-lock.json', 'dist']) {
    cpSync(join(PROJECT_ROOT, path), at(path), { recursive: true });
  }
  writeFileSync(at('dist/cli/main.js'), 'console.log("started", process.argv[2]);');
  writeFileSync(at('.env'), dotEnv);
  mkdirSync(at('bin'));
  symlinkSync(process.execPath, at('bin/node'));
  for (const name of ['dirname', 'mkdir', 'cp']) {
    symlinkSync(execFileSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).trim(), at(`bin/${name}`));
  }
  const npm = '[ "$1" != ci ] || { mkdir -p node_modules; cp package-lock.json node_modules/.package-lock.json; }';
  for (const [name, body] of Object.entries({ id: 'echo 1000', npm, ...commands })) {
    const record = ['id', 'dpkg-query'].includes(name) ? '' : `echo ${name} "$@" >>"${at('calls')}"`;
    writeFileSync(at(`bin/${name}`), `#!/bin/sh\n${record}\n${body}\n`, { mode: 0o755 });
  }
  return (script: string) => {
    writeFileSync(at('calls'), '');
    const result = spawnSync(at(script), { env: { PATH: at('bin') }, encoding: 'utf8' });
    const calls = readFileSync(at('calls'), 'utf8').split('\n');
    return { ...result, calls: calls.filter((call) => call && call !== 'sudo -n true'), at };
  };
}

const NPM_CI = 'npm ci --include=dev --no-audit --no-fund';
const APT = { 'apt-get': '', sudo: '' };

test('start installs npm packages once, and again when their versions change', () => {
  const run = machine({ 'redis-server': '' });
  expect(run('scripts/start')).toMatchObject({ status: 0, stdout: 'started serve\n', calls: [NPM_CI] });
  const { status, calls, at } = run('scripts/start');
  expect({ status, calls }).toEqual({ status: 0, calls: [] });
  writeFileSync(at('package-lock.json'), JSON.stringify({ packages: { 'node_modules/zod': { version: '99.0.0' } } }));
  expect(run('scripts/start').calls).toEqual([NPM_CI]);
});

test.each([
  [APT, 'sudo sh scripts/lib/apt-install.sh redis-server', 'Installing with sudo apt'],
  [{ brew: '' }, 'brew install redis', 'Installing with Homebrew'],
])('start installs Redis, and says so (%#)', (commands, call, notice) => {
  const { status, calls, stderr } = machine(commands)('scripts/start');
  expect({ status, calls }).toEqual({ status: 0, calls: [NPM_CI, call] });
  expect(stderr).toContain(notice);
});

test.each([{}, { 'apt-get': '' }, { ...APT, sudo: 'exit 1' }])('start gives a hint if it cannot (%#)', (commands) => {
  const { status, stdout, stderr } = machine(commands)('scripts/start');
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/\nRedis is missing: .*\n$/);
});

test('start needs no Redis of its own when .env names one', () => {
  const { status, calls, at } = machine(APT, '\ufeffREDIS_URL = redis://127.0.0.1\r\n')('scripts/start');
  expect({ status, calls }).toEqual({ status: 0, calls: [NPM_CI] });
  expect(existsSync(at('data'))).toBe(false);
});

test('CI installs only the missing packages, then lints, type-checks and tests', () => {
  const dpkg = 'case $4 in varnish) exit 1 ;; nginx) echo config-files ;; *) echo installed ;; esac';
  expect(machine({ ...APT, 'dpkg-query': dpkg })('.ci/run')).toMatchObject({
    status: 0,
    calls: [
      'sudo sh scripts/lib/apt-install.sh varnish nginx',
      NPM_CI,
      'npm run lint',
      'npm run typecheck',
      'npm test --',
    ],
  });
});

test.each(['lint', 'typecheck', 'test'])('CI fails when %s does', (step) => {
  const npm = `case "$*" in *${step}*) exit 7 ;; esac`;
  expect(machine({ npm, 'dpkg-query': 'echo installed' })('.ci/run').status).toBe(7);
});

test.each([0, 100])('apt gets its lists first and may start no service, when it ends with %i', (status) => {
  const root = scratchDir('apt');
  const script = readFileSync('scripts/lib/apt-install.sh', 'utf8')
    .replace('/usr/sbin/policy-rc.d', `${root}/policy`)
    .replace('/etc/systemd/system/multi-user.target.wants', `${root}/units`);
  mkdirSync(`${root}/units`);
  writeFileSync(`${root}/units/nginx.service`, '');
  const standIns = `
    cd ${root}
    apt_get() { ./policy || echo "policy $? $6"; touch units/redis-server.service; return ${status}; }
    systemctl() { echo "$@"; }`;
  const result = spawnSync('sh', ['-c', `${standIns}\n${script.replace('apt-get', 'apt_get')}`], { encoding: 'utf8' });
  const disabled = status === 0 ? 'disable redis-server.service\n' : '';
  expect(result).toMatchObject({ status, stdout: `policy 101 update\npolicy 101 install\n${disabled}` });
  expect(existsSync(`${root}/policy`)).toBe(false);
});
