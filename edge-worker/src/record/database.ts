const FORMAT = 1;

/** SQL for the time. Data centres' clocks differ, so the record and the limits use the database's alone. */
export const NOW = "CAST(unixepoch('subsec') * 1000 AS INTEGER)";

/** Runs the statements as one transaction and gives the last one's rows. Throws on a database of another format. */
export async function transact<Row>(db: D1Database, ...statements: D1PreparedStatement[]): Promise<Row[]> {
  const [format, ...results] = await db.batch<{ version: number }>([
    db.prepare('SELECT version FROM format'),
    ...statements,
  ]);
  const version = format?.results[0]?.version;
  if (version !== FORMAT) throw new Error(`the database has format ${version}, and this Worker needs format ${FORMAT}`);
  return (results.at(-1)?.results ?? []) as Row[];
}
