// Assets, their events, and the lineage between them.
import type { Box } from "../../console/outline.ts";
import { figure } from "../../console/rows.ts";
import type { AssetRow, AssetsView } from "../views/assets.ts";
import { useView } from "./api.ts";
import { Graph, type Look } from "./parts/graph.tsx";
import { Empty, Loaded, Pager, Search, Table, useTitle } from "./parts/parts.tsx";
import { When } from "./parts/time.tsx";
import { type Choices, linkTo, pipelineLink, runLink } from "./route.ts";

const assetLink = (namespace: string, name: string): string => linkTo(["assets", namespace, name]);

function Lineage({ view: { lineage, phases, chosen, isLineageCut } }: { view: AssetsView }) {
  const lookOf = (box: Box): Look => {
    const [kind, namespace = "", name = ""] = box.name.split("/");
    if (kind === "pipeline") return { phase: phases[box.name], href: pipelineLink(namespace, name) };
    return { href: assetLink(namespace, name), isChosen: name === chosen?.name };
  };
  return (
    <div class="lineage">
      <Graph outline={lineage} lookOf={lookOf} label="Lineage" />
      {isLineageCut && <p class="soft">This is only a part. Choose an Asset to see what lies nearest to it.</p>}
    </div>
  );
}

function Pipelines({ namespace, names }: { namespace: string; names: string[] }) {
  return (
    <td class="list">
      {names.map((name) => (
        <a key={name} href={pipelineLink(namespace, name)}>
          {name}
        </a>
      ))}
    </td>
  );
}

function Rows({ rows }: { rows: AssetRow[] }) {
  return (
    <Table headings={["Asset", "Updates>", "Updated", "Updated by", "Starts"]}>
      {rows.map(({ namespace, name, description, updates, updatedAt, producers, consumers }) => (
        <tr key={`${namespace}/${name}`}>
          <th scope="row">
            <a href={assetLink(namespace, name)}>{name}</a>
            <small>{[namespace, description].filter(Boolean).join(" · ")}</small>
          </th>
          <td class="number">{figure(updates)}</td>
          <td class="tight">
            <When at={updatedAt} />
          </td>
          <Pipelines namespace={namespace} names={producers} />
          <Pipelines namespace={namespace} names={consumers} />
        </tr>
      ))}
    </Table>
  );
}

function Events({ asset: { namespace, events } }: { asset: NonNullable<AssetsView["chosen"]> }) {
  if (events.length === 0) return <Empty>It has not been updated yet.</Empty>;
  return (
    <Table headings={["Update", "When", "By"]}>
      {events.map(({ number, at, run, task }) => (
        <tr key={number}>
          <th scope="row">{number}</th>
          <td>
            <When at={at} />
          </td>
          <td>
            {run ? (
              <a href={runLink(namespace, run, { task })}>
                {task} in {run}
              </a>
            ) : (
              "spec.update"
            )}
          </td>
        </tr>
      ))}
    </Table>
  );
}

export function Assets({ query: { namespace, name, search, page } }: { query: Choices }) {
  const live = useView("assets", { namespace, name, search, page });
  useTitle(`${name ?? "Assets"}`);
  return (
    <>
      <header class="head">
        <h1>{name ?? "Assets"}</h1>
        {!name && <Search label="Search assets" />}
      </header>
      <Loaded live={live}>
        {(view) => {
          const { assets, chosen } = view;
          if (name ? !chosen : assets.total === 0)
            return (
              <Empty>
                There is no such Asset. A task makes one with <code>updates</code>.
              </Empty>
            );
          return (
            <>
              <Lineage view={view} />
              <Rows rows={chosen ? [chosen] : assets.entries} />
              {chosen ? <Events asset={chosen} /> : <Pager of={assets} />}
            </>
          );
        }}
      </Loaded>
    </>
  );
}
