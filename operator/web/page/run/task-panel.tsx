// One task or item of a run: why it stands as it does, its log, attempts, rows and outputs.
import { useEffect, useRef, useState } from "preact/hooks";
import { figure, rowsText } from "../../../console/rows.ts";
import type { Detail, RunPage, WholeDetail } from "../../views/run.ts";
import { request } from "../api.ts";
import { Clear, Decide, Mark } from "../forms/orders.tsx";
import { Badge, Empty, Facts, moveByArrow, Notice, Pager, Prose, phaseName, Table, Tabs } from "../parts/parts.tsx";
import { Took, When } from "../parts/time.tsx";
import { type Choices, currentRoute, here, queryOf, runLink } from "../route.ts";
import { Log } from "./log.tsx";

const MAX_OUTPUT_TEXT = 200_000;

export const taskLink = (task: string, item?: number): string =>
  here({ task, item, panel: undefined, attempt: undefined, page: undefined });

/** The task may have been the server's choice, and must stay once the user has done something with it. */
const within = ({ task, item }: Detail, changes: Choices): string => here({ task, item: item?.index, ...changes });

function Items({ detail }: { detail: Detail }) {
  const { task, items, item, notable } = detail;
  if (!items) return null;
  const first = items.page * items.size;
  const stop = item && item.index >= first && item.index < first + items.size ? item.index : first;
  const link = taskLink(task);
  return (
    <>
      <nav class="items" aria-label="Items" onKeyDown={moveByArrow}>
        {items.entries.map((phase, offset) => {
          const index = first + offset;
          const title = `Item ${index}: ${phaseName(phase)}`;
          return (
            <a
              key={index}
              class={`cell ${phase}`}
              href={`${link}&item=${index}`}
              title={title}
              tabIndex={index === stop ? 0 : -1}
            >
              <span class="unseen">{title}</span>
            </a>
          );
        })}
      </nav>
      <Pager of={items} linkOf={(page) => within(detail, { page })} />
      {notable.length > 0 && (
        <Table headings={["Item", "Phase", "Why"]}>
          {notable.map(({ index, phase, why }) => (
            <tr key={index}>
              <td>
                <a href={taskLink(task, index)}>Item {index}</a>
              </td>
              <td>
                <Badge phase={phase} />
              </td>
              <td class="message" title={why}>
                {why}
              </td>
            </tr>
          ))}
        </Table>
      )}
    </>
  );
}

function Attempts({ detail }: { detail: Detail }) {
  return (
    <ol class="attempts">
      {detail.attempts
        .toReversed()
        .map(({ number, phase, reason, message, job, checks, cleared, createdAt, ...span }) => (
          <li key={number} class="card">
            <header>
              <a href={within(detail, { panel: "log", attempt: number })}>Attempt {number}</a>
              <Badge phase={phase} />
              <span class="soft">
                <When at={createdAt} />{" "}
                {span.startedAt && (
                  <>
                    {" "}
                    · <Took {...span} />
                  </>
                )}
                {[reason, span.errorClass, checks && `${checks} checks`, cleared && "cleared"].map(
                  (fact) => fact && ` · ${fact}`,
                )}
              </span>
            </header>
            <code class="soft">{job}</code>
            {message && <pre>{message}</pre>}
          </li>
        ))}
    </ol>
  );
}

function Quality({ detail: { quality, findings, rows } }: { detail: Detail }) {
  return (
    <>
      <Facts
        facts={{
          Read: rows && figure(rows.read),
          Written: rows && figure(rows.written),
          Rejected: rows && figure(rows.rejected),
        }}
      />
      {quality.length > 0 && (
        <Table headings={["Step", "Rows in>", "Rows out>", "Checks"]}>
          {quality.map(([step, rowsIn, rowsOut, found]) => (
            <tr key={step}>
              <th scope="row">{step}</th>
              <td class="number">{rowsIn}</td>
              <td class="number">{rowsOut}</td>
              <td>{found}</td>
            </tr>
          ))}
        </Table>
      )}
      {findings.map((finding) => (
        <Notice key={finding} phase="Waiting">
          {finding}
        </Notice>
      ))}
    </>
  );
}

function AttemptLog({ run, detail }: { run: RunPage; detail: Detail }) {
  const { task, item, attempts } = detail;
  const attempt = currentRoute().query.attempt ?? attempts.at(-1)?.number;
  return (
    <Log address={{ namespace: run.namespace, name: run.name, task, item: item?.index, attempt }}>
      {attempts.length > 1 && (
        <select
          aria-label="Attempt"
          value={attempt}
          onChange={(event) => location.assign(within(detail, { attempt: event.currentTarget.value }))}
        >
          {attempts.map(({ number, phase }) => (
            <option key={number} value={number}>
              Attempt {number}: {phase}
            </option>
          ))}
        </select>
      )}
    </Log>
  );
}

function Outputs({ detail: { outputs } }: { detail: Detail }) {
  if (outputs === undefined) return <Empty>It has handed on nothing.</Empty>;
  const text = JSON.stringify(outputs, null, 2);
  return <pre class="card text">{text.length > MAX_OUTPUT_TEXT ? `${text.slice(0, MAX_OUTPUT_TEXT)}\n…` : text}</pre>;
}

function Standing({ detail: { phase, reason, message, remedy, hasLog } }: { detail: Detail }) {
  if (!message || (phase === "Succeeded" && !reason)) return null;
  return (
    <Notice phase={phase}>
      {reason && <strong>{reason}: </strong>}
      {/* The rest is the end of the log. */}
      <span class="said">{hasLog && reason === "Error" ? message.split("\n")[0] : message}</span>
      {remedy && (
        <p class="remedy">
          <Prose text={remedy} />
        </p>
      )}
    </Notice>
  );
}

function Overview({ run, detail }: { run: RunPage; detail: Detail }) {
  const { task, item, phase, reason, rows } = detail;
  const target = { task, items: item && [item.index] };
  return (
    <>
      <Facts
        facts={{
          Item: item?.value !== undefined && <code>{JSON.stringify(item.value).slice(0, 300)}</code>,
          Started: detail.startedAt && <When at={detail.startedAt} />,
          Took: detail.startedAt && <Took {...detail} />,
          Next: !detail.finishedAt && detail.nextAt && <When at={detail.nextAt} />,
          Rows: rowsText(rows),
          Run: detail.run && <a href={runLink(run.namespace, detail.run)}>{detail.run}</a>,
        }}
      />
      <Standing detail={detail} />
      {!run.isCancelled && run.startedAt && (
        <div class="bar-of-tools">
          {reason === "WaitingForApproval" && <Decide run={run} target={target} question={detail.message} />}
          {phase !== "Pending" && <Clear run={run} target={target} />}
          {phase !== "Succeeded" && <Mark run={run} target={target} />}
        </div>
      )}
    </>
  );
}

/** Large outputs are not sent with every frame. They are fetched when the panel opens, and when the phase changes. */
function useWhole({ namespace, name }: RunPage, detail: Detail): Detail & { fault?: string } {
  const { task, item, hasStored, phase } = detail;
  const [whole, setWhole] = useState<Partial<WholeDetail> & { fault?: string }>();
  useEffect(() => {
    const stop = new AbortController();
    setWhole(undefined);
    if (hasStored)
      request(`outputs${queryOf({ namespace, name, task, item: item?.index })}`, { signal: stop.signal })
        .then(async (response) => setWhole(await response.json()))
        .catch(
          ({ message }) =>
            stop.signal.aborted || setWhole({ fault: `only a summary of the outputs is shown: ${message}` }),
        );
    return () => stop.abort();
  }, [hasStored, phase]);
  return { ...detail, ...whole };
}

export function TaskPanel({ run, detail: given }: { run: RunPage; detail: Detail }) {
  const detail = useWhole(run, given);
  const { task, item, phase, attempts, rows, quality } = detail;
  const tabs = {
    items: detail.items && !item && "Items",
    log: detail.hasLog && "Log",
    attempts: attempts.length > 0 && `Attempts (${attempts.length})`,
    rows: (rows ?? quality.length > 0) && "Rows and quality",
    outputs: "Outputs",
    definition: detail.yaml && "Definition",
  };
  const offered = Object.entries(tabs).flatMap(([tab, title]) => (title ? tab : []));
  const { panel, task: asked } = currentRoute().query;
  const tab = offered.find((one) => one === panel) ?? offered[0] ?? "";
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => void (asked && heading.current?.focus({ preventScroll: true })), []);
  return (
    <aside class="panel" aria-label={`Task ${task}`}>
      <header>
        <h2 ref={heading} tabIndex={-1}>
          {item ? (
            <>
              <a href={taskLink(task)}>{task}</a> / item {item.index}
            </>
          ) : (
            task
          )}
        </h2>
        <Badge phase={phase} />
        <a class="close" href={taskLink("")} aria-label="Close" aria-keyshortcuts="Escape">
          ×
        </a>
      </header>
      {detail.description && <p class="soft">{detail.description}</p>}
      <Overview run={run} detail={detail} />
      {detail.fault && <Notice phase="Waiting">{detail.fault}</Notice>}
      <Tabs label="Task" tabs={tabs} chosen={tab} linkOf={(panel) => within(detail, { panel })} />
      {tab === "items" && <Items detail={detail} />}
      {tab === "log" && <AttemptLog run={run} detail={detail} />}
      {tab === "attempts" && <Attempts detail={detail} />}
      {tab === "rows" && <Quality detail={detail} />}
      {tab === "outputs" && <Outputs detail={detail} />}
      {tab === "definition" && <pre class="card text">{detail.yaml}</pre>}
    </aside>
  );
}
