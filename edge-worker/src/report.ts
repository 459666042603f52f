/** For `catch`, where the Worker can do without what failed: logs the cause and gives `undefined`. */
export function report(what: string): (error: unknown) => undefined {
  return (error) => {
    console.error(`${what}: ${error instanceof Error ? error.message : error}`);
  };
}
