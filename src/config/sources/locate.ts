export type Path = readonly PropertyKey[];

/** Names the place where the user wrote a value: a variable, or a key and line of the config file. */
export type Locate = (path: Path) => string;

export function within(locate: Locate, ...parent: Path): Locate {
  return (path) => locate([...parent, ...path]);
}
