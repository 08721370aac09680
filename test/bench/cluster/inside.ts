// The other end of Stage.call.
import { writeFileSync } from "node:fs";

const { file, name, args, result } = JSON.parse(process.argv[2]);
writeFileSync(result, JSON.stringify((await (await import(file))[name](...args)) ?? null));
// Watches are still open.
process.exit(0);
