import { keyOf, RUNS } from "../client/kinds.ts";
import type { Context } from "./context.ts";

/**
 * For runs that a status says were seen. If another leader wrote that status, this one's copy may not have them yet,
 * and a planner would take them for deleted.
 */
export async function confirmAbsences(
  namespace: string,
  names: readonly string[],
  { api, resources: { runs } }: Context,
): Promise<void> {
  for (const name of names.filter((one) => !runs.get(keyOf({ namespace, name: one })))) {
    const run = await api.get(RUNS, { namespace, name });
    if (run) runs.remember(run);
  }
}
