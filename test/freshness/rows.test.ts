// A plugin's table is tracked by the rows that a query selects and the columns that it uses.
import fc from 'fast-check';
import { beforeEach, expect, it } from 'vitest';
import { purgedBy, visit } from './support/crawler.ts';
import { useShows } from './support/shows.ts';

const site = useShows({
  muPlugins: {
    integration: `
      add_filter('purge_sidecar_integrations', fn($all) => [...$all, new class implements PurgeSidecar\\Integrations\\Integration {
        public function isActive(): bool { return true; }
        public function register(PurgeSidecar\\Ledger\\Rules $rules): void {
          $rules->showOnlyByName('table:links.seen');
          $rules->tieRowsToPosts('prices', 'post');
        }
      }]);`,
  },
});

const select = (sql: string) => `$wpdb->get_results("${sql}")`;
const write = (...statements: string[]) => statements.map((sql) => `$wpdb->query("${sql}")`).join('; ');

beforeEach(() =>
  site.quietly(
    `${write(
      'DROP TABLE IF EXISTS wp_links, wp_pairs, wp_loose, wp_prices',
      `CREATE TABLE wp_links (id INT AUTO_INCREMENT PRIMARY KEY, slug VARCHAR(40) UNIQUE, shelf INT, target TEXT,
      hits INT DEFAULT 0, seen INT DEFAULT 0) COLLATE utf8mb4_unicode_ci`,
      "INSERT INTO wp_links (slug, shelf, target) VALUES ('a', 1, 'A'), ('b', 1, 'B'), ('c', 2, 'C')",
      'CREATE TABLE wp_pairs (child INT, parent INT, depth INT, PRIMARY KEY (child, parent))',
      'INSERT INTO wp_pairs VALUES (1, 7, 1), (2, 7, 1)',
      'CREATE TABLE wp_loose (k INT, v INT)',
      'CREATE TABLE wp_prices (post INT PRIMARY KEY, price INT)',
    )};`,
  ),
);

const PAGES = {
  a: select("SELECT target FROM wp_links WHERE slug = 'a'"),
  b: select("SELECT l.* FROM wp_links l WHERE l.slug IN ('B ', 'x')"),
  cafe: select("SELECT target FROM wp_links WHERE slug = 'cafe'"),
  four: select("SELECT slug FROM wp_links WHERE id = '04'"),
  shelf: select('SELECT slug FROM wp_links WHERE shelf = 2 OR shelf = 3 ORDER BY slug'),
  hits: select('SELECT SUM(hits), SUM(seen) FROM wp_links'),
};

it.each([
  ['one row', "UPDATE wp_links SET target = 'Z' WHERE id = 1", ['a']],
  ['a row to what it was', "UPDATE wp_links SET target = 'A' WHERE id = 1", []],
  ['a counter that one page shows', "UPDATE wp_links SET hits = hits + 1 WHERE slug = 'a'", ['hits']],
  ['a counter of a row that is read whole', "UPDATE wp_links SET hits = 9 WHERE slug = 'b'", ['b', 'hits']],
  ['the column that rows are selected by', 'UPDATE wp_links SET shelf = 3 WHERE id = 1', ['shelf']],
  ['a new row', "INSERT INTO wp_links (slug, shelf) VALUES ('x', 1)", ['b', 'four', 'hits']],
  ['a row whose id is empty', "INSERT INTO wp_links (id, slug) VALUES ('', 'y')", ['four', 'hits']],
  ['a row without column names', "INSERT INTO wp_links VALUES (9, 'y', 2, NOW(), 0, 0)", ['shelf', 'hits']],
  ['a deleted row', 'DELETE FROM wp_links WHERE shelf = 2', ['shelf', 'hits']],
  [
    'the row that an insert collides with',
    "INSERT INTO wp_links (slug) VALUES ('A') ON DUPLICATE KEY UPDATE target = 'Z'",
    ['a'],
  ],
  [
    'a key that only the database finds equal',
    "UPDATE wp_links SET slug = 'café' WHERE id = 3",
    ['a', 'b', 'cafe', 'shelf'],
  ],
  ['a primary key', 'UPDATE wp_links SET id = 4 WHERE id = 3', Object.keys(PAGES)],
  ['rows that cannot be told', "INSERT INTO wp_links (slug) SELECT 'x'", Object.keys(PAGES)],
  ['the whole table', 'TRUNCATE wp_links', Object.keys(PAGES)],
])('purges the right pages for a write to %s', async (_what, sql, expected) => {
  expect(await site.purged(PAGES, write(sql))).toEqual(expected);
});

it('purges nothing when a row is deleted and put back, or a write is rolled back', async () => {
  const pages = { one: select('SELECT parent FROM wp_pairs WHERE child = 1 ORDER BY depth') };
  const again = ['DELETE FROM wp_pairs WHERE child = 1', 'INSERT INTO wp_pairs VALUES (1, 7, 1)'];
  expect(await site.purged(pages, write(...again))).toEqual([]);
  expect(await site.purged(pages, write('START TRANSACTION', again[0], 'ROLLBACK'))).toEqual([]);
  expect(await site.purged(pages, write(again[0], 'INSERT INTO wp_pairs VALUES (1, 8, 1)'))).toEqual(['one']);
});

it('finds new rows whose ids are not next to each other, as in a cluster', async () => {
  const add = write('SET auto_increment_increment = 5', "INSERT INTO wp_links (slug, shelf) VALUES ('y', 1), ('z', 2)");
  expect(await site.purged(PAGES, add)).toEqual(['shelf', 'hits']);
});

it('counts a column only for queries that name it, where an integration says so', async () => {
  const pages = { all: `${PAGES.b}[0]->target`, named: select("SELECT *, seen FROM wp_links WHERE slug = 'b'") };
  expect(await site.purged(pages, write('UPDATE wp_links SET seen = 9'))).toEqual(['named']);
});

it('takes a table without a primary key as a whole', async () => {
  const pages = { one: select('SELECT v FROM wp_loose WHERE k = 1'), other: PAGES.a };
  expect(await site.purged(pages, write('INSERT INTO wp_loose VALUES (2, 2)'))).toEqual(['one']);
});

it('keeps a page that reads too many rows for a tag each within the budget, and fresh', async () => {
  const pages = { many: `array_map(fn($id) => ${select('SELECT target FROM wp_links WHERE id = $id')}, range(1, 90))` };
  const { tags } = (await site.keep(pages)).get('many');
  expect(tags).not.toContain('any');
  expect(await site.purged(pages, write("UPDATE wp_links SET target = 'Z' WHERE id = 3"))).toEqual(['many']);
  expect(await site.purged(pages, write('UPDATE wp_links SET hits = 1'))).toEqual([]);
});

it('counts rows that are tied to posts only while the post is published', async () => {
  const sql =
    "SELECT MIN(price) FROM wp_prices JOIN wp_posts ON ID = post WHERE post_status = 'publish' AND post_type = 'post'";
  expect(await site.purged({ cheapest: select(sql) }, write('INSERT INTO wp_prices VALUES (150, 1)'))).toEqual([]);
  expect(await site.purged({ cheapest: select(sql) }, write('INSERT INTO wp_prices VALUES (110, 2)'))).toEqual([
    'cheapest',
  ]);
});

it('purges the pages that the released version tagged with the whole table', async () => {
  await site.quietly(`add_option('purge_sidecar_profile1_0123456789', "\\ntable:links\\n");`);
  await site.purged(PAGES, write("UPDATE wp_links SET target = 'Z' WHERE id = 1"));
  expect(purgedBy(site.sidecar.events()).tags).toContain('options:0123456789');
});

it('leaves no page stale after any series of writes', async () => {
  const slug = fc.constantFrom("'a'", "'A'", "'b '", "'x'", "'á'", 'NULL', "CONCAT('c', '')");
  const small = fc.integer({ min: 1, max: 5 });
  const where = fc.oneof(
    small.map((id) => `id = ${id}`),
    small.map((shelf) => `shelf <= ${shelf} ORDER BY id LIMIT 1`),
    slug.map((value) => `slug = ${value}`),
  );
  const set = fc.oneof(
    fc.constantFrom('hits = hits + 1', 'target = UUID()', 'id = id + 1'),
    small.map((shelf) => `shelf = ${shelf}`),
    slug.map((value) => `slug = ${value}`),
  );
  const rows = fc
    .array(fc.tuple(fc.oneof(small, fc.constantFrom('NULL', 0)), slug, small), { minLength: 1, maxLength: 2 })
    .map((all) => `wp_links (id, slug, shelf, target) VALUES ${all.map((row) => `(${row}, UUID())`)}`);
  const statement = fc.oneof(
    fc.tuple(set, where).map(([change, rows]) => `UPDATE IGNORE wp_links SET ${change} WHERE ${rows}`),
    where.map((rows) => `DELETE FROM wp_links WHERE ${rows}`),
    rows.map((values) => `INSERT IGNORE INTO ${values}`),
    rows.map((values) => `REPLACE INTO ${values}`),
    fc.tuple(rows, set).map(([values, change]) => `INSERT IGNORE INTO ${values} ON DUPLICATE KEY UPDATE ${change}`),
  );
  const kept = await site.keep({
    ...PAGES,
    joined: select('SELECT l.target FROM wp_pairs p JOIN wp_links l ON l.id = p.child AND l.shelf = 1 ORDER BY l.id'),
    outer: select('SELECT l.target FROM wp_pairs p LEFT JOIN wp_links l ON l.id = 2 ORDER BY p.child'),
    nested: select('SELECT slug FROM wp_links WHERE shelf IN (SELECT shelf FROM wp_links WHERE id = 1) ORDER BY id'),
  });
  let spared = 0;
  for (const statements of fc.sample(fc.array(statement, { minLength: 1, maxLength: 3 }), 30)) {
    site.sidecar.reset();
    await site.wp.php(`${write(...statements)};`);
    const { tags } = purgedBy(site.sidecar.events());
    for (const [name, page] of kept) {
      const fresh = await visit(site.wp, page.path);
      if (page.tags.some((tag) => tags.includes(tag))) {
        Object.assign(page, fresh);
      } else {
        spared++;
        expect(fresh.content, `${name} after ${statements.join('; ')}`).toBe(page.content);
      }
    }
  }
  expect(spared).toBeGreaterThan(30);
});
