import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const minutes = (count: number): number => count * 60_000;

const CHAOS = "test/chaos/short.test.ts";

/** After its API server has restarted, a cluster is slow for a while. */
class ChaosLast extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isChaos = ({ moduleId }: TestSpecification): number => Number(moduleId.endsWith(CHAOS));
    return (await super.sort(files)).sort((a, b) => isChaos(a) - isChaos(b));
  }
}

export default defineConfig({
  test: {
    // By default one core is left idle, which on two is half of them.
    maxWorkers: "100%",
    sequence: { sequencer: ChaosLast },
    projects: [
      {
        test: {
          name: "unit",
          include: [
            "{crds,operator,runner,test/simulation}/**/*.test.ts",
            "test/integrations/**/*.test.ts",
            "test/chaos/judge.test.ts",
          ],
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
          include: ["test/{scenarios,operator}/**/*.test.ts", "test/simulation/contract.test.ts", CHAOS],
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
