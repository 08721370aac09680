// The buttons that ask for something, each with its form.
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Target } from "../../../../crds/schema/action.ts";
import type { JsonObject } from "../../../../crds/schema/fields.ts";
import type { Ref } from "../../../kube/client/kinds.ts";
import type { Order } from "../../requests.ts";
import type { PipelineView } from "../../views/pipeline.ts";
import type { RunPage } from "../../views/run.ts";
import { intervalText } from "../parts/time.tsx";
import { Ask, Field, Tick, type Values } from "./dialog.tsx";
import { ParamFields, paramsIn } from "./param-fields.tsx";

export const IsLocal = createContext(false);

const refOf = ({ namespace, name }: Ref): Ref => ({ namespace, name });

const Comment = () => (
  <Field label="Comment" hint="For the run's record.">
    <input type="text" name="comment" maxLength={1000} />
  </Field>
);

const acting =
  (run: Ref, action: (values: Values) => object) =>
  (values: Values): Order => ({
    verb: "act",
    ...refOf(run),
    action: { ...action(values), comment: values.comment },
  });

const nameOf = ({ task, items }: Target): string => (items ? `item ${items.join()} of ${task}` : task);

export function Trigger({ pipeline }: { pipeline: PipelineView }) {
  const { name, params, hasIncremental } = pipeline;
  const orderOf = ({ date, fullRefresh }: Values, form: FormData): Order => ({
    verb: "trigger",
    ...refOf(pipeline),
    params: paramsIn(form, params),
    date,
    fullRefresh: fullRefresh ? true : undefined,
  });
  return (
    <Ask label="Trigger" look="primary" title={`Start a run of ${name}`} orderOf={orderOf}>
      <ParamFields params={params} />
      <Field
        label="Date"
        hint="The day or moment whose interval to process. If left empty, the run is for this instant."
      >
        <input type="text" name="date" placeholder="2026-01-31 or 2026-01-31T06:00" />
      </Field>
      {hasIncremental && <Tick name="fullRefresh" label="Make incremental tasks load everything again" />}
    </Ask>
  );
}

export function RunAgain({ run }: { run: RunPage }) {
  const { pipeline, interval } = run;
  return (
    <Ask label="Run again" title={`Start a new run of ${pipeline}`} orderOf={() => ({ verb: "again", ...refOf(run) })}>
      <p>
        It has this run's params{interval && ` and interval, ${intervalText(interval)}`}, and the Pipeline's current
        definition.
      </p>
    </Ask>
  );
}

export function Backfill({ pipeline }: { pipeline: PipelineView }) {
  const orderOf = ({ start, end, rerun, order, maxActiveRuns, preview }: Values, form: FormData): Order => {
    const spec = { start, end, rerun, order, maxActiveRuns: Number(maxActiveRuns), dryRun: preview ? true : undefined };
    return {
      verb: "backfill",
      ...refOf(pipeline),
      spec: { ...spec, params: paramsIn(form, pipeline.params) } as JsonObject,
    };
  };
  return (
    <Ask label="Backfill" title={`Run ${pipeline.name} for a range of days`} canPreview orderOf={orderOf}>
      <div class="pair">
        <Field label="First day">
          <input type="date" name="start" required />
        </Field>
        <Field label="Last day">
          <input type="date" name="end" required />
        </Field>
        <Field label="Intervals that have had a run">
          <select name="rerun">
            <option value="None">Leave alone</option>
            <option value="Failed">Run again if they failed</option>
            <option value="All">Run again</option>
          </select>
        </Field>
        <Field label="Runs at once">
          <input type="number" name="maxActiveRuns" min={1} max={100} defaultValue="1" required />
        </Field>
      </div>
      <label class="tick">
        <input type="checkbox" name="order" value="NewestFirst" />
        Newest first
      </label>
      <ParamFields params={pipeline.params} />
    </Ask>
  );
}

export function Pause({ pipeline }: { pipeline: PipelineView }) {
  const { name, isPaused } = pipeline;
  if (useContext(IsLocal)) return null;
  const label = isPaused ? "Resume" : "Pause";
  return (
    <Ask
      label={label}
      title={`${label} ${name}`}
      orderOf={() => ({ verb: "pause", ...refOf(pipeline), paused: !isPaused })}
    >
      <p>
        {isPaused
          ? "The schedule's catchup says which intervals are made up for."
          : "It starts no run by itself. Runs under way go on."}{" "}
        This edits <code>spec.paused</code>, which a GitOps tool may set back.
      </p>
    </Ask>
  );
}

export function Clear({ run, target }: { run: RunPage; target?: Target }) {
  // A local run always goes on under what the files hold.
  const isLocal = useContext(IsLocal);
  const what = target ? { tasks: [target.task], items: target.items } : { failed: true };
  const orderOf = acting(run, ({ downstream, latestDefinition }) => ({
    clear: { ...what, downstream: !!downstream, latestDefinition: !!latestDefinition },
  }));
  return (
    <Ask
      label={target ? "Clear" : "Rerun failed"}
      look={target ? undefined : "primary"}
      title={`Run ${target ? nameOf(target) : "what failed"} again`}
      orderOf={orderOf}
    >
      <Tick name="downstream" label="And what has already run after it" isOn />
      {!isLocal && <Tick name="latestDefinition" label="Under the Pipeline's current definition" />}
      <Comment />
    </Ask>
  );
}

export function Mark({ run, target }: { run: RunPage; target: Target }) {
  return (
    <Ask
      label="Mark succeeded"
      title={`Go on as if ${nameOf(target)} had succeeded`}
      orderOf={acting(run, () => ({ markSucceeded: target }))}
    >
      <Comment />
    </Ask>
  );
}

export function Decide({ run, target, question }: { run: RunPage; target: Target; question?: string }) {
  return (
    <>
      {(["Approve", "Reject"] as const).map((label) => (
        <Ask
          key={label}
          label={label}
          look={label === "Approve" ? "primary" : "danger"}
          title={`${label} ${nameOf(target)}`}
          orderOf={acting(run, () => ({ [label.toLowerCase()]: target }))}
        >
          <p>{question}</p>
          <Comment />
        </Ask>
      ))}
    </>
  );
}

export function Cancel({ run }: { run: RunPage }) {
  return (
    <Ask
      label="Cancel run"
      look="danger"
      title={`Cancel ${run.name}`}
      orderOf={(values) => ({ verb: "cancel", ...refOf(run), finally: !!values.finally })}
    >
      <p>Its tasks are stopped, and the run cannot go on afterwards.</p>
      {run.outline.finally.length > 0 && <Tick name="finally" label="Stop the tasks under finally too" />}
    </Ask>
  );
}

export function CancelBackfill(backfill: Ref) {
  return (
    <Ask
      label="Cancel backfill"
      look="danger"
      title={`Cancel ${backfill.name}`}
      orderOf={() => ({ verb: "cancelBackfill", ...refOf(backfill) })}
    >
      <p>Its active runs are cancelled, and it starts no more.</p>
    </Ask>
  );
}

export function BackfillFailures(backfill: Ref) {
  return (
    <Ask
      label="Rerun failed"
      title={`Run what failed in ${backfill.name} again`}
      orderOf={() => ({ verb: "backfillFailures", ...refOf(backfill) })}
    >
      <p>This starts a new Backfill, for the intervals in its range that have not succeeded.</p>
    </Ask>
  );
}
