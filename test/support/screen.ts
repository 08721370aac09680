/** The lines that a terminal shows after `output`, which may use the few controls that Leat does. */
export function screenAfter(output) {
  const lines = [""];
  let [row, column] = [0, 0];
  // biome-ignore lint/suspicious/noControlCharactersInRegex: escape sequences are what is being read
  for (const [token, count, command] of output.matchAll(/\x1b\[([\d;?]*)(\w)|./gs)) {
    if (command === "A") row -= Number(count);
    else if (command === "J") lines.splice(row, lines.length, lines[row].slice(0, column));
    else if (token === "\r") column = 0;
    else if (token === "\n") [column, lines[++row]] = [0, lines[row + 1] ?? ""];
    else if (!command) lines[row] = lines[row].slice(0, column).padEnd(column) + token + lines[row].slice(++column);
  }
  return lines;
}
