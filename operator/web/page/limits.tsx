// Pools, who holds their slots, and circuit breakers.
import type { LimitsView } from "../views/limits.ts";
import { useView } from "./api.ts";
import { Badge, Empty, Loaded, Table, useTitle } from "./parts/parts.tsx";
import { When } from "./parts/time.tsx";
import { type Choices, linkTo, runLink } from "./route.ts";

const BREAKERS = {
  Closed: ["Succeeded", "Closed"],
  HalfOpen: ["Waiting", "Half open"],
  Open: ["Failed", "Open"],
  Invalid: ["Invalid", "Invalid"],
} as const;

function Pools({ pools }: Pick<LimitsView, "pools">) {
  if (pools.length === 0) return <Empty>There is no Pool.</Empty>;
  return (
    <Table headings={["Pool", "Slots in use", "Waiting>"]}>
      {pools.map(({ namespace, name, description, slots, used, waiting }) => (
        <tr key={`${namespace}/${name}`}>
          <th scope="row">
            <a href={linkTo(["limits", namespace, name])}>{name}</a>
            <small>{[namespace, description].filter(Boolean).join(" · ")}</small>
          </th>
          <td>
            <progress max={Math.max(slots, 1)} value={used} aria-label={`Slots of ${name}`} /> {used} of {slots}
          </td>
          <td class="number">{waiting}</td>
        </tr>
      ))}
    </Table>
  );
}

function Users({ users = [], namespace }: Pick<LimitsView, "users"> & { namespace: string }) {
  if (users.length === 0) return <Empty>No task holds or wants a slot.</Empty>;
  return (
    <Table headings={["Task", "Slots held>", "Attempts waiting>", "Priority>", "Waiting since"]}>
      {users.map(({ run, task, held, waiting, priority, since }) => (
        <tr key={`${run} ${task}`}>
          <th scope="row">
            <a href={runLink(namespace, run, { task })}>
              {task} in {run}
            </a>
          </th>
          {[held, waiting, priority].map((count) => (
            <td class="number">{count}</td>
          ))}
          <td>
            <When at={since} />
          </td>
        </tr>
      ))}
    </Table>
  );
}

function Breakers({ connections }: Pick<LimitsView, "connections">) {
  if (connections.length === 0) return <Empty>There is no Connection.</Empty>;
  return (
    <Table headings={["Connection", "Breaker", "Failures in a row>", "Last success", "Next trial", "Message"]}>
      {connections.map(({ namespace, name, type, state = "Closed", threshold, failures, ...status }) => (
        <tr key={`${namespace}/${name}`}>
          <th scope="row">
            {name}
            <small>
              {namespace} · {type}
            </small>
          </th>
          <td>
            {threshold || state === "Invalid" ? (
              <Badge phase={BREAKERS[state][0]} text={BREAKERS[state][1]} />
            ) : (
              <span class="soft">None</span>
            )}
          </td>
          <td class="number">{threshold && `${failures} of ${threshold}`}</td>
          <td class="tight">
            <When at={status.lastSuccessAt} />
          </td>
          <td class="tight">
            <When at={state === "Open" ? status.openUntil : undefined} />
          </td>
          <td class="message" title={status.message}>
            {status.message}
          </td>
        </tr>
      ))}
    </Table>
  );
}

export function Limits({ query: { namespace, name } }: { query: Choices }) {
  const live = useView("limits", { namespace, name });
  const title = name ? `Pool ${name}` : "Pools and breakers";
  useTitle(title);
  return (
    <>
      <header class="head">
        <h1>{title}</h1>
      </header>
      <Loaded live={live}>
        {({ pools, connections, users }) => (
          <>
            <Pools pools={pools.filter((pool) => (name ?? pool.name) === pool.name)} />
            {name ? <Users users={users} namespace={`${namespace}`} /> : <Breakers connections={connections} />}
          </>
        )}
      </Loaded>
    </>
  );
}
