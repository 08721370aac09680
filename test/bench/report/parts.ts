/** The parts that the command line names. With no names, all. */
export function chosenParts<T>(parts: Record<string, T>): T[] {
  const names = Object.keys(parts);
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : names;
  const unknown = chosen.find((name) => !names.includes(name));
  if (unknown === undefined) return chosen.map((name) => parts[name]);
  console.error(`There is no part "${unknown}"; choose from ${names.join(", ")}`);
  process.exit(2);
}
