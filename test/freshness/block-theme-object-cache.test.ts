import { testEveryEdit } from './support/scenario.ts';

testEveryEdit('block', { theme: 'twentytwentythree', objectCache: true });
