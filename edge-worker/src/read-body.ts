/** The whole body, or `undefined` as soon as it proves longer than `limit` bytes. */
export async function readBody(body: ReadableStream<Uint8Array> | null, limit: number): Promise<Blob | undefined> {
  if (!body) return new Blob([]);
  const reader = body.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0; size <= limit; ) {
    const { done, value } = await reader.read();
    if (done) return new Blob(chunks);
    chunks.push(value);
    size += value.byteLength;
  }
  // Not awaited: on a clone, this would wait for the other copy to be read.
  reader.cancel().catch(() => {});
  return undefined;
}
