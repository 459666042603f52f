// Plain statements take a short way through the plugin's reading of SQL, which must end where the long way does.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { useSite } from '../plugin/support/site.ts';

const plain = fc.constantFrom(
  '1=1',
  "wp_posts.post_type = 'post'",
  "post_status IN ('publish', 'a) OR (b')",
  'ID NOT IN (3,4)',
  'tr.term_taxonomy_id IN(3)',
  'YEAR( wp_posts.post_date ) = 2020',
  "post_date <= '2020-01-01'",
  'post_author != 2',
);
const other = fc.constantFrom(
  'ID BETWEEN 1 AND 5',
  'NOT post_parent = 1',
  'post_parent = 1 + 1',
  'post_parent = 1 = 0',
  'ID IN (SELECT post_id FROM wp_postmeta WHERE meta_id = 1 AND post_id = 2)',
  'IF(ID = 1 AND post_parent = 2, 0, 1)',
);
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 4 },
    { weight: 8, arbitrary: plain },
    other,
    { weight: 10, arbitrary: tie('joined') },
    { weight: 4, arbitrary: tie('wrapped') },
  ),
  joined: fc
    .tuple(tie('condition'), fc.constantFrom('AND', 'AND', 'AND', 'and', 'OR'), tie('condition'))
    .map((parts) => parts.join(' ')),
  wrapped: fc
    .tuple(fc.constantFrom('(…)', '( … )', '((…))', '(…) = 0', 'NOT (…)'), tie('condition'))
    .map(([around, inner]) => around.replace('…', inner)),
}));
const statement = fc
  .tuple(
    fc.constantFrom('SELECT wp_posts.* FROM wp_posts', 'SELECT ID FROM wp_posts LEFT JOIN tr ON (ID = tr.object_id)'),
    fc.constant('WHERE'),
    condition,
    fc.constantFrom('', 'GROUP BY ID', 'ORDER BY post_date LIMIT 0, 5', 'LIMIT 1 UNION SELECT 1', 'UNION SELECT 1'),
  )
  .map((parts) => parts.join(' '));

const BOTH_WAYS = `
  $read = fn() => [preg_match(self::ONLY_TESTS, $this->shape), $this->conditions(), self::split($this->where(), 'AND')];
  return array_map(fn(string $statement) => $read->call(new PurgeSidecar\\Sql\\Statement($statement)), $args);`;

const site = useSite();

it('finds the same conditions by either way', async () => {
  const statements = fc.sample(statement, 2000);
  const answers = await site.wp.php(BOTH_WAYS, { args: statements });
  expect(answers.filter(([isShort, found]) => isShort && found.length > 1).length).toBeGreaterThan(50);
  for (const [at, [, short, long]] of answers.entries()) expect(short, statements[at]).toEqual(long);
});
