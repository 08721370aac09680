/** The parts that the command line names. With no names, all but those that are run only `onRequest`. */
export function chosenParts<T>(parts: Record<string, T>, onRequest: readonly string[] = []): T[] {
  const names = Object.keys(parts);
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : names.filter((name) => !onRequest.includes(name));
  const unknown = chosen.find((name) => !names.includes(name));
  if (unknown === undefined) return chosen.map((name) => parts[name]);
  console.error(`There is no part "${unknown}"; choose from ${names.join(", ")}`);
  process.exit(2);
}
