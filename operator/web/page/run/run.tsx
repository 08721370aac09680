// The page of one run.
import type { RunPage } from "../../views/run.ts";
import { useView } from "../api.ts";
import { Cancel, Clear, RunAgain } from "../forms/orders.tsx";
import { Badge, Empty, Facts, Loaded, Notice, Prose, Table, Tabs, useTitle } from "../parts/parts.tsx";
import { TaskGraph, TaskTree } from "../parts/tasks.tsx";
import { intervalText, Took, When } from "../parts/time.tsx";
import { here, linkTo, pipelineLink, type Route } from "../route.ts";
import { TaskPanel, taskLink } from "./task-panel.tsx";
import { Timeline } from "./timeline.tsx";

const TABS = { graph: "Graph", tasks: "Tasks", timeline: "Timeline", record: "Params and record" };

function RunRecord({ run: { params, createdAt, origin, actions = [] } }: { run: RunPage }) {
  return (
    <>
      {Object.keys(params).length > 0 && (
        <Table headings={["Param", "Value"]}>
          {Object.entries(params).map(([name, value]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>
                <code>{JSON.stringify(value)}</code>
              </td>
            </tr>
          ))}
        </Table>
      )}
      <Table headings={["When", "What", "Who", "Comment"]}>
        <tr>
          <td>
            <When at={createdAt} />
          </td>
          <td colSpan={3}>started {origin}</td>
        </tr>
        {actions.map(({ name, at, outcome, message, by, comment }) => (
          <tr key={name + at}>
            <td>
              <When at={at} />
            </td>
            <td>
              {outcome === "Refused" && <strong>Refused: </strong>}
              {message}
            </td>
            <td>{by}</td>
            <td>{comment}</td>
          </tr>
        ))}
      </Table>
    </>
  );
}

function Head({ run }: { run: RunPage }) {
  const { namespace, name, pipeline, phase, reason, message, remedy, interval, isCancelled } = run;
  const isActive = phase === "Running" || phase === "Pending";
  const hasFailed = phase === "Failed" || run.tasks.some((task) => task.phase === "Failed");
  const isPlain = reason === "Succeeded" || reason === "Running";
  return (
    <>
      <header class="head">
        <div>
          <nav class="trail" aria-label="Trail">
            <a href={linkTo([], { namespace })}>{namespace}</a> /{" "}
            <a href={pipelineLink(namespace, pipeline)}>{pipeline}</a>
          </nav>
          <h1>
            {name} <Badge phase={phase} />
          </h1>
        </div>
        <div class="bar-of-tools">
          {hasFailed && !isCancelled && run.startedAt && <Clear run={run} />}
          {isActive ? <Cancel run={run} /> : !run.isHandler && <RunAgain run={run} />}
        </div>
      </header>
      <Facts
        facts={{
          Started: (
            <>
              <When at={run.createdAt} /> {run.origin}
            </>
          ),
          Took: run.startedAt && <Took {...run} />,
          "Tasks ended": run.progress,
          Interval: interval && intervalText(interval),
        }}
      />
      {!isPlain && (
        <Notice phase={isActive || phase === "Succeeded" ? "Waiting" : phase}>
          {message}
          {remedy && (
            <p class="remedy">
              <Prose text={remedy} />
            </p>
          )}
        </Notice>
      )}
    </>
  );
}

export function Run({ path: [, namespace, name = ""], query }: Route) {
  const { tab = "graph", task, item, page } = query;
  const live = useView("run", { namespace, name, task, item, page, tab });
  useTitle(`${name} ${live.data?.phase ?? ""}`);
  return (
    <Loaded live={live}>
      {(run) => {
        const tasks = { ...run, chosen: run.detail?.task, linkOf: taskLink };
        return (
          <div class={run.detail && "beside"}>
            <div class="stack">
              <Head run={run} />
              <Tabs label="Run" tabs={TABS} chosen={tab} linkOf={(tab) => here({ tab })} />
              {tab === "record" ? (
                <RunRecord run={run} />
              ) : (
                run.tasks.length === 0 && <Empty>The run has not started.</Empty>
              )}
              {tab === "graph" && run.tasks.length > 0 && <TaskGraph {...tasks} />}
              {tab === "tasks" && run.tasks.length > 0 && <TaskTree {...tasks} />}
              {tab === "timeline" && run.tasks.length > 0 && <Timeline run={run} linkOf={taskLink} />}
            </div>
            {run.detail && (
              <TaskPanel key={`${run.detail.task} ${run.detail.item?.index}`} run={run} detail={run.detail} />
            )}
          </div>
        );
      }}
    </Loaded>
  );
}
