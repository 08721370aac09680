// Plain JavaScript, because `npm install` from a git URL runs this on the user's own Node.
import { chmod, rm } from "node:fs/promises";
import { build } from "esbuild";

await rm("dist", { recursive: true, force: true });
/** @type {import("esbuild").BuildOptions} */
const forNode = {
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  // Each dynamic import becomes a chunk, so an attempt loads only what its kind of task needs.
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // Native addons find their binaries beside their own files. The Dockerfile lists them too.
  external: ["@duckdb/node-api", "fs-native-extensions", "libsql"],
  // Its main entry reads a file that lies beside it.
  alias: { "@platformatic/wasm-utils": "@platformatic/wasm-utils/bundled" },
  // Snowflake's client asks for it as it loads.
  define: { __dirname: "import.meta.dirname" },
  // Bundled CommonJS packages still call `require` for Node's own modules.
  banner: {
    js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
  },
  logLevel: "warning",
};
await Promise.all([
  build({
    ...forNode,
    entryPoints: { operator: "operator/kube/main.ts", web: "operator/web/main.ts", runner: "runner/main.ts" },
  }),
  // The Kubernetes client's own undici does not load on Node 20.
  build({
    ...forNode,
    entryPoints: { leat: "operator/cli/main.ts" },
    chunkNames: "cli/[name]-[hash]",
    alias: { undici: "undici-7" },
  }),
  build({
    entryPoints: ["page.tsx", "page.css", "index.html", "icon.svg"].map((name) => `operator/web/page/${name}`),
    outdir: "dist/page",
    loader: { ".html": "copy", ".svg": "copy" },
    bundle: true,
    minify: true,
    format: "esm",
    logLevel: "warning",
  }),
]);
await chmod("dist/leat.js", 0o755);
