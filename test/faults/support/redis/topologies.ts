import { startCluster } from './cluster.ts';
import { startSentinel } from './sentinel.ts';
import { startSingle } from './single.ts';

export const TOPOLOGIES = { single: startSingle, sentinel: startSentinel, cluster: startCluster };
