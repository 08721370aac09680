// Which folder may import which. docs/architecture.md gives the reasons.
const source = { pathNot: ["\\.test\\.ts$", "/testing/"] };
const only = (name, from, allowed) => ({
  name,
  severity: "error",
  from: { path: from, ...source },
  to: { path: "^(crds|operator|runner|test|scripts)/", pathNot: [from, ...allowed] },
});
const contract = "^runner/contract\\.ts$";

module.exports = {
  forbidden: [
    only("crds-stands-alone", "^crds/", []),
    only("plan-imports-crds", "^operator/plan/", ["^crds/"]),
    only("kube-imports-plan", "^operator/kube/", ["^crds/", "^operator/plan/", contract]),
    only("local-imports-plan", "^operator/local/", ["^crds/", "^operator/plan/", contract]),
    only("console-imports-executors", "^operator/console/", ["^crds/", "^operator/(plan|kube|local)/", contract]),
    only("web-imports-console", "^operator/web/", ["^crds/", "^operator/(plan|kube|console)/"]),
    only("cli-imports-operator", "^operator/cli/", ["^crds/", "^operator/", contract]),
    only("runner-imports-crds", "^runner/", ["^crds/"]),
    {
      name: "plan-is-pure",
      severity: "error",
      from: { path: "^operator/plan/", ...source },
      to: {
        pathNot: [
          "^(crds|operator)/",
          "^(node:)?(crypto|zlib|v8)$",
          "node_modules/(zod|@marcbachmann/cel-js|luxon|@types/luxon|cron-parser)/",
        ],
      },
    },
    {
      name: "no-cycles",
      severity: "error",
      from: {},
      // The list of connectors loads each on demand, and a warehouse asks it for the bucket that it loads through.
      to: {
        circular: true,
        viaOnly: { dependencyTypesNot: ["type-only"], pathNot: "^runner/connectors/connectors\\.ts$" },
      },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "node", "default"] },
  },
};
