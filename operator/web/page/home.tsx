// Every Pipeline, failures first.
import { useEffect } from "preact/hooks";
import type { PipelineRow } from "../../console/pipeline-view.ts";
import { figure } from "../../console/rows.ts";
import { formatDuration } from "../../plan/time.ts";
import { useView } from "./api.ts";
import { Badge, Empty, Loaded, moveByArrow, Pager, Search, Table, Tabs, useTitle } from "./parts/parts.tsx";
import { lengthOf, When } from "./parts/time.tsx";
import { type Choices, here, pipelineLink, runLink } from "./route.ts";

const FILTERS = { "": "All", trouble: "Needs you", active: "Active", paused: "Paused" };

function Recent({ row: { namespace, name, recentRuns = [] } }: { row: PipelineRow }) {
  const lengths = recentRuns.map((run) => lengthOf(run, Date.now()) ?? 0);
  const longest = Math.max(1, ...lengths);
  if (recentRuns.length === 0) return null;
  return (
    <nav class="recent" aria-label={`Recent runs of ${namespace}/${name}`} onKeyDown={moveByArrow}>
      {recentRuns.map((run, position) => {
        const length = lengths[position] ?? 0;
        const title = `${run.name}: ${run.phase}, ${formatDuration(length)}`;
        return (
          <a
            key={run.name}
            href={runLink(namespace, run.name)}
            title={title}
            aria-label={title}
            tabIndex={position === recentRuns.length - 1 ? 0 : -1}
          >
            <i class={`bar ${run.phase}`} style={{ height: `${30 + (length / longest) * 70}%` }} />
          </a>
        );
      })}
    </nav>
  );
}

function Row({ row, showsNamespace }: { row: PipelineRow; showsNamespace: boolean }) {
  const { namespace, name, phase, progress, alerts, needsYou } = row;
  const latest = phase === "Invalid" ? undefined : row.recentRuns?.at(-1)?.name;
  const message = [...alerts, row.message].join("; ");
  return (
    <tr>
      <th scope="row">
        <a href={pipelineLink(namespace, name)}>{name}</a>
        <small>{[showsNamespace && namespace, row.schedule].filter(Boolean).join(" · ")}</small>
      </th>
      <td>
        <Badge phase={phase} text={phase === "Running" ? `Running ${progress}` : undefined} />
      </td>
      <td>
        <Recent row={row} />
      </td>
      <td class="tight">
        <When at={row.lastSuccess} />
      </td>
      <td class="tight">{row.isPaused ? <Badge phase="Interrupted" text="Paused" /> : <When at={row.nextRunAt} />}</td>
      <td class={`message ${needsYou ? "" : "soft"}`} title={message}>
        {latest && needsYou ? <a href={runLink(namespace, latest)}>{message}</a> : message}
      </td>
    </tr>
  );
}

export function Home({ query, onNamespaces }: { query: Choices; onNamespaces(names: string[]): void }) {
  const { namespace, search, only = "", page } = query;
  const live = useView("home", { namespace, search, only, page });
  const { counts, namespaces = [] } = live.data ?? {};
  useTitle(counts?.trouble ? `(${counts.trouble}) Pipelines` : "Pipelines");
  useEffect(() => onNamespaces(namespaces), [namespaces.join()]);
  const tabs = Object.entries(FILTERS).map(([filter, title]) => [
    filter,
    <>
      {title} <span class={`count ${counts?.[filter] ? filter : ""}`}>{figure(counts?.[filter] ?? 0)}</span>
    </>,
  ]);
  return (
    <>
      <header class="head">
        <h1>Pipelines</h1>
        <Search label="Search pipelines" />
      </header>
      <Tabs
        label="Filter"
        tabs={Object.fromEntries(tabs)}
        chosen={`${only}`}
        linkOf={(only) => here({ only: only || undefined, page: undefined })}
      />
      <Loaded live={live}>
        {({ pipelines }) =>
          pipelines.total === 0 ? (
            <Empty>
              {search || only ? (
                "No Pipeline fits."
              ) : (
                <>
                  There is no Pipeline here. <code>leat init</code> writes a first one.
                </>
              )}
            </Empty>
          ) : (
            <>
              <Table headings={["Pipeline", "Latest run", "Recent runs", "Last success", "Next run", "Message"]}>
                {pipelines.entries.map((row) => (
                  <Row key={`${row.namespace}/${row.name}`} row={row} showsNamespace={namespaces.length > 1} />
                ))}
              </Table>
              <Pager of={pipelines} />
            </>
          )
        }
      </Loaded>
    </>
  );
}
