import { satisfies } from 'semver';
import manifest from '../../package.json' with { type: 'json' };

const OLDEST_NODE = `${manifest.engines.node.replace('>=', '')}.0`;

/** The packages for which npm would warn on the oldest Node.js that we name, whichever one runs the tests. */
export function needingNewerNode(packages: { name: string; engines?: { node?: string } }[]): string[] {
  return packages.filter(({ engines }) => !satisfies(OLDEST_NODE, engines?.node ?? '*')).map(({ name }) => name);
}
