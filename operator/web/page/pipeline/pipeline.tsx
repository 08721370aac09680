// The page of one Pipeline.
import type { PipelineView } from "../../views/pipeline.ts";
import { useView } from "../api.ts";
import { Backfill, BackfillFailures, CancelBackfill, Pause, Trigger } from "../forms/orders.tsx";
import { Badge, Empty, Facts, Loaded, Notice, Pager, Table, Tabs, useTitle } from "../parts/parts.tsx";
import { TaskGraph } from "../parts/tasks.tsx";
import { shortMoment, Took, When } from "../parts/time.tsx";
import { linkTo, pipelineLink, type Route, runLink } from "../route.ts";
import { Grid } from "./grid.tsx";
import { Trends } from "./trends.tsx";

const ownRuns = ({ runs }: PipelineView) => runs.entries.filter(({ isHandler }) => !isHandler).reverse();

function Runs({ pipeline }: { pipeline: PipelineView }) {
  const { namespace, outline, runs } = pipeline;
  if (runs.total === 0) return <Empty>It has no run yet.</Empty>;
  return (
    <>
      {outline && <Grid outline={outline} runs={ownRuns(pipeline)} />}
      <Table headings={["Run", "Phase", "Interval from (UTC)", "Started", "Took>", "Message"]}>
        {runs.entries.map((run) => (
          <tr key={run.name}>
            <th scope="row">
              <a href={runLink(namespace, run.name)}>{run.name}</a>
            </th>
            <td>
              <Badge phase={run.phase} />
            </td>
            <td class="tight">{run.interval && shortMoment(run.interval.start)}</td>
            <td class="tight">
              <When at={run.createdAt} /> <span class="soft">{run.origin.slice(0, 40)}</span>
            </td>
            <td class="number">
              <Took {...run} />
            </td>
            <td class="message" title={run.message}>
              {run.message}
            </td>
          </tr>
        ))}
      </Table>
    </>
  );
}

function Backfills({ pipeline: { namespace, backfills } }: { pipeline: PipelineView }) {
  if (backfills.length === 0) return <Empty>It has no Backfill.</Empty>;
  return (
    <Table headings={["Backfill", "Phase", "Range", "Done>", "Message", ""]}>
      {backfills.map(
        ({ name, spec, status: { phase = "Pending", progress, message, active = [], failures = [] } = {} }) => (
          <tr key={name}>
            <th scope="row">
              {name}
              {spec.by && <small>by {spec.by}</small>}
            </th>
            <td>
              <Badge phase={phase} />
            </td>
            <td class="tight">
              {spec.start} to {spec.end}
            </td>
            <td class="number">{progress}</td>
            <td>
              {message}
              {active.map(({ run }) => (
                <small key={run}>
                  <a href={runLink(namespace, run)}>{run}</a>
                </small>
              ))}
              {failures.slice(0, 10).map(({ run, message }) => (
                <small key={run}>
                  <a href={runLink(namespace, run)}>{run}</a>: {message}
                </small>
              ))}
            </td>
            <td>
              {phase === "Failed" && failures.length > 0 && <BackfillFailures namespace={namespace} name={name} />}
              {(phase === "Running" || phase === "Pending") && <CancelBackfill namespace={namespace} name={name} />}
            </td>
          </tr>
        ),
      )}
    </Table>
  );
}

function Definition({ pipeline: { yaml, watermarks = [] } }: { pipeline: PipelineView }) {
  return (
    <>
      {watermarks.length > 0 && (
        <Table headings={["Incremental task", "Watermark", "Reported"]}>
          {watermarks.map(({ task, index, value, at }) => (
            <tr key={`${task} ${index}`}>
              <th scope="row">{index === undefined ? task : `${task}:${index}`}</th>
              <td>
                <code>{value}</code>
              </td>
              <td>
                <When at={at} />
              </td>
            </tr>
          ))}
        </Table>
      )}
      <pre class="card text">{yaml}</pre>
    </>
  );
}

function Head({ pipeline }: { pipeline: PipelineView }) {
  const { namespace, name, phase, message, isPaused, nextRunAt, lastSuccess, outline, recentRuns } = pipeline;
  const latest = recentRuns?.at(-1)?.name;
  return (
    <>
      <header class="head">
        <div>
          <nav class="trail" aria-label="Trail">
            <a href={linkTo([], { namespace })}>{namespace}</a>
          </nav>
          <h1>
            {name} <Badge phase={phase} /> {isPaused && <Badge phase="Interrupted" text="Paused" />}
          </h1>
        </div>
        <div class="bar-of-tools">
          {outline && <Trigger pipeline={pipeline} />}
          {pipeline.hasIntervals && <Backfill pipeline={pipeline} />}
          <Pause pipeline={pipeline} />
        </div>
      </header>
      {pipeline.description && <p class="soft">{pipeline.description}</p>}
      <Facts
        facts={{
          Schedule: pipeline.schedule,
          "Next run": nextRunAt && <When at={nextRunAt} />,
          "Last success": lastSuccess && <When at={lastSuccess} />,
        }}
      />
      {(phase === "Failed" || phase === "Invalid") && (
        <Notice>
          {phase === "Failed" && latest && (
            <>
              <a href={runLink(namespace, latest)}>{latest}</a>:{" "}
            </>
          )}
          {message}
        </Notice>
      )}
      {pipeline.alerts.map((alert) => (
        <Notice key={alert}>Alert {alert}</Notice>
      ))}
    </>
  );
}

export function Pipeline({ path: [, namespace = "", name = ""], query }: Route) {
  const { tab = "runs", page, task } = query;
  const live = useView("pipeline", { namespace, name, tab, page });
  useTitle(name);
  return (
    <Loaded live={live}>
      {(pipeline) => {
        const { outline, latest, hasIntervals } = pipeline;
        const tabs = {
          runs: "Runs",
          graph: outline && "Graph",
          trends: "Trends",
          backfills: hasIntervals && "Backfills",
          definition: "Definition",
        };
        return (
          <>
            <Head pipeline={pipeline} />
            <Tabs label="Pipeline" tabs={tabs} chosen={tab} linkOf={(tab) => pipelineLink(namespace, name, { tab })} />
            {tab === "runs" && <Runs pipeline={pipeline} />}
            {tab === "graph" && outline && (
              <TaskGraph
                outline={outline}
                tasks={latest?.tasks ?? []}
                linkOf={(task) => latest && runLink(namespace, latest.name, { task })}
              />
            )}
            {tab === "trends" && <Trends runs={ownRuns(pipeline)} task={task} />}
            {(tab === "runs" || tab === "trends") && <Pager of={pipeline.runs} />}
            {tab === "backfills" && <Backfills pipeline={pipeline} />}
            {tab === "definition" && <Definition pipeline={pipeline} />}
          </>
        );
      }}
    </Loaded>
  );
}
