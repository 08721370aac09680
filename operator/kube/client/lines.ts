/** The whole lines of each chunk. Not readline: it also ends a line at U+2028, which JSON may hold. */
export async function* linesOf(body: AsyncIterable<Uint8Array>): AsyncIterable<string[]> {
  const decoder = new TextDecoder();
  let partial = "";
  for await (const chunk of body) {
    const lines = decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? "";
    if (lines.length > 0) yield lines;
  }
  if (partial) yield [partial];
}
