import type { ObjectProbe } from "../../crds/schema/probes.ts";
import type { Done, TaskContext } from "../context.ts";
import { type Api, apiFor } from "../kube/api.ts";
import { KubeObject } from "../kube/object.ts";
import { account, checkMatches, judge, valuesSeen } from "../match.ts";

export async function checkObject(probe: ObjectProbe, context: TaskContext, api: Api = apiFor(context)): Promise<Done> {
  const { match = [], namespace = context.namespace, ...identity } = probe;
  checkMatches(match);
  const object = await KubeObject.locate(api, { ...identity, namespace }, ["get"]);
  const found = await object.get();
  if (!found) return { outcome: "NotYet", message: `${object.label} is not there yet` };
  const verdicts = match.map((one) => judge(one, found));
  const message = verdicts.length > 0 ? `${object.label}: ${account(verdicts)}` : `found ${object.label}`;
  if (!verdicts.every(({ holds }) => holds)) return { outcome: "NotYet", message };
  return { message, outputs: { uid: found.metadata.uid, ...valuesSeen(verdicts.map(({ value }) => value)) } };
}
