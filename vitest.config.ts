import { defineConfig } from "vitest/config";

const minutes = (count: number): number => count * 60_000;

export default defineConfig({
  test: {
    // By default one core is left idle, which on two is half of them.
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "unit",
          include: ["{crds,operator,runner,test/simulation}/**/*.test.ts", "test/integrations/**/*.test.ts"],
          testTimeout: minutes(1),
        },
      },
      {
        test: {
          name: "local",
          include: ["test/{scenarios,local,web,docs}/**/*.test.ts"],
          env: { LEAT_TARGET: "local" },
          testTimeout: minutes(2),
        },
      },
      {
        test: {
          name: "cluster",
          include: ["test/{scenarios,operator}/**/*.test.ts", "test/simulation/contract.test.ts"],
          env: { LEAT_TARGET: "cluster" },
          globalSetup: ["test/support/install-chart.ts"],
          testTimeout: minutes(4),
          hookTimeout: minutes(3),
          // Some files restart or reconfigure the one operator.
          fileParallelism: false,
          maxConcurrency: 6,
        },
      },
      {
        test: {
          name: "connectors",
          include: ["test/connectors/**/*.test.ts"],
          globalSetup: ["test/connectors/require-offline.ts"],
          testTimeout: minutes(2),
          hookTimeout: minutes(3),
        },
      },
      {
        test: { name: "image", include: ["test/image/**/*.test.ts"], testTimeout: minutes(3), hookTimeout: minutes(3) },
      },
      {
        test: {
          name: "package",
          include: ["test/package/**/*.test.ts"],
          testTimeout: minutes(8),
          hookTimeout: minutes(5),
        },
      },
    ],
  },
});
