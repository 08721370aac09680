// What the page may ask for, checked as any input is.
import * as z from "zod";
import { Action } from "../../crds/schema/action.ts";
import { jsonObject } from "../../crds/schema/fields.ts";
import { resourceName } from "../../crds/schema/resource.ts";
import type { Interval } from "../../crds/schema/run-status.ts";
import * as orders from "../console/orders.ts";
import type { Site } from "../console/site.ts";
import { SiteError } from "../console/site-error.ts";
import { BACKFILLS, type Kind, type KubeObject, PIPELINES, type Ref, RUNS } from "../kube/client/kinds.ts";
import { checkShape } from "../plan/definition/shape/shape.ts";
import { describeErrors } from "../plan/problem.ts";

const position = z.coerce.number().int().min(0).optional();

export const Query = z
  .object({
    namespace: resourceName,
    name: resourceName,
    search: z.string().max(200),
    only: z.string(),
    tab: z.string(),
    task: resourceName.or(z.literal("")),
    page: position,
    item: position,
    attempt: position,
    tail: position,
  })
  .partial();
export type Query = z.infer<typeof Query>;

const ordering = <Verb extends string, Shape extends z.ZodRawShape>(verb: Verb, shape: Shape) =>
  z.strictObject({ verb: z.literal(verb), namespace: resourceName, name: resourceName, ...shape });

export const Order = z.discriminatedUnion("verb", [
  ordering("trigger", {
    params: jsonObject.optional(),
    date: z.string().optional(),
    fullRefresh: z.boolean().optional(),
  }),
  ordering("again", {}),
  ordering("backfill", { spec: jsonObject }),
  ordering("pause", { paused: z.boolean() }),
  ordering("act", { action: Action }),
  ordering("cancel", { finally: z.boolean().optional() }),
  ordering("cancelBackfill", {}),
  ordering("backfillFailures", {}),
]);
export type Order = z.infer<typeof Order>;

export interface Answer {
  message: string;
  /** The run that was made. */
  run?: string;
  /** What a dry run would do. */
  preview?: Interval[];
}

export function checked<T extends z.ZodType>(schema: T, written: unknown): z.output<T> {
  const { value, problems } = checkShape(schema, written);
  if (value === undefined) throw new SiteError(describeErrors(written, problems));
  return value;
}

export const missing = ({ kind }: Kind<KubeObject>, { namespace, name }: Partial<Ref>): SiteError =>
  new SiteError(`there is no ${kind} "${name}" in the namespace ${namespace}; it may have been pruned or deleted`, 404);

export async function existing<T extends KubeObject>(site: Site, kind: Kind<T>, ref: Partial<Ref>): Promise<T> {
  const { namespace, name } = ref;
  const found = namespace && name && (await site.get(kind, { namespace, name }));
  if (!found) throw missing(kind, ref);
  return found;
}

const started = ({ metadata: { name } }: KubeObject): Answer => ({ message: `started ${name}`, run: name });

export async function carryOut(site: Site, order: Order): Promise<Answer> {
  const subject = <T extends KubeObject>(kind: Kind<T>): Promise<T> => existing(site, kind, order);
  switch (order.verb) {
    case "trigger":
      return started(await orders.trigger(site, await subject(PIPELINES), order));
    case "again": {
      const run = await subject(RUNS);
      const pipeline = await existing(site, PIPELINES, { ...order, name: run.spec.pipeline });
      return started(await orders.trigger(site, pipeline, orders.likeRun(run)));
    }
    case "backfill": {
      const { metadata, spec, status } = await orders.backfill(site, await subject(PIPELINES), order.spec);
      if (!spec.dryRun) return { message: `started ${metadata.name}` };
      return { message: status?.message ?? "", preview: status?.preview ?? [] };
    }
    case "pause":
      await orders.setPaused(site, await subject(PIPELINES), order.paused);
      return { message: `${order.paused ? "paused" : "resumed"} ${order.name}` };
    case "act":
      return { message: await orders.act(site, await subject(RUNS), order.action) };
    case "cancel":
      await orders.cancelRun(site, await subject(RUNS), order.finally);
      return { message: `cancelled ${order.name}` };
    case "backfillFailures":
      return { message: `started ${(await orders.backfillFailures(site, await subject(BACKFILLS))).metadata.name}` };
    case "cancelBackfill":
      await orders.cancelBackfill(site, await subject(BACKFILLS));
      return { message: `cancelled ${order.name}` };
  }
}
