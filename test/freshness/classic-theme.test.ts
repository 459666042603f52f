import { testEveryEdit } from './support/scenario.ts';

testEveryEdit('classic', { theme: 'twentytwentyone' });
