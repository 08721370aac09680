// Places an outline's boxes, in the direction of its flow. Each open group is laid out by itself, and then counts as one large box.
import dagre from "@dagrejs/dagre";
import type { Box, Outline } from "./outline.ts";

export interface Point {
  x: number;
  y: number;
}

export interface Placed extends Point {
  box: Box;
  width: number;
  height: number;
  isOpen: boolean;
}

export interface Drawing {
  width: number;
  height: number;
  /** A group comes before what it holds. */
  boxes: Placed[];
  /** `path` is in SVG's notation. */
  edges: { from: string; to: string; path: string; label?: Point & { text: string } }[];
}

export type Flow = "right" | "down";

interface Options {
  folded: ReadonlySet<string>;
  flow: Flow;
}

/** No task can have this name. */
const FINALLY = "Finally";
const [BOX_HEIGHT, HEADER, PADDING, CHARACTER] = [46, 34, 14, 7.6];
const SPACING = {
  right: { rankdir: "LR", nodesep: 18, ranksep: 52 },
  down: { rankdir: "TB", nodesep: 26, ranksep: 28 },
} as const;
/** Beyond this many boxes, the best ranking takes seconds. */
const LARGE = 150;

interface Link {
  from: string;
  to: string;
  label?: string;
}

interface Level extends Pick<Drawing, "width" | "height" | "boxes"> {
  /** Where each link bends, and where its label stands. */
  routes: { link: Link; bends: Point[]; middle: Point }[];
}

const widthOf = ({ name, title = name, traits }: Box): number =>
  Math.ceil(Math.max(170, 52 + CHARACTER * title.length, 44 + 6.4 * traits.join(" · ").length));

export const within = (boxes: readonly Box[]): Box[] => boxes.flatMap((box) => [box, ...within(box.inside ?? [])]);

/** The outline as one list, with the tasks under `finally` as a last group. */
export function topBoxes(outline: Outline): Box[] {
  const last = { name: FINALLY, traits: [], edges: [], inside: outline.finally };
  return outline.finally.length > 0 ? [...outline.main, last] : outline.main;
}

function shifted({ boxes, routes }: Level, by: Point): Pick<Level, "boxes" | "routes"> {
  const moved = <T extends Point>(point: T): T => ({ ...point, x: point.x + by.x, y: point.y + by.y });
  return {
    boxes: boxes.map(moved),
    routes: routes.map(({ link, bends, middle }) => ({ link, bends: bends.map(moved), middle: moved(middle) })),
  };
}

/** Graphlib keeps its nodes in plain objects, where a task named "constructor" would not do. */
const id = (name: string): string => `n ${name}`;

/** Places the boxes of one level. A link to or from the inside of a box counts as that box's. */
function arranged(sizes: ReadonlyMap<Box, { width: number; height: number }>, links: readonly Link[], flow: Flow) {
  const isLarge = sizes.size > LARGE;
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ ...SPACING[flow], ranker: isLarge ? "tight-tree" : undefined });
  for (const [{ name }, size] of sizes) graph.setNode(id(name), size);
  const holders = new Map([...sizes.keys()].flatMap((box) => within([box]).map(({ name }) => [name, id(box.name)])));
  const own = links.flatMap((link, position) => {
    const [v, w] = [holders.get(link.from), holders.get(link.to)];
    if (!v || !w || v === w) return [];
    const edge = { v, w, name: String(position) };
    graph.setEdge(edge, link.label ? { width: 6.4 * link.label.length + 8, height: 16, labelpos: "c" } : {});
    return { link, edge };
  });
  for (const last of graph.hasNode(id(FINALLY)) ? graph.sinks() : [])
    if (last !== id(FINALLY)) graph.setEdge(last, id(FINALLY), {});
  dagre.layout(graph, { disableOptimalOrderHeuristic: isLarge });
  const routes = own.map(({ link, edge }) => {
    const { points, x, y } = graph.edge(edge);
    const bends: Point[] = points.slice(1, -1);
    return { link, bends: link.label || bends.length > 1 ? bends : [], middle: { x, y } };
  });
  return { graph, routes };
}

function layOutLevel(boxes: readonly Box[], links: readonly Link[], options: Options): Level {
  const open = boxes.filter(({ name, inside }) => inside && !options.folded.has(name));
  const insides = new Map(open.map((box) => [box, layOutLevel(box.inside ?? [], links, options)]));
  const sizeOf = (box: Box, inside = insides.get(box)) => ({
    width: Math.max(widthOf(box), (inside?.width ?? 0) + 2 * PADDING),
    height: inside ? inside.height + HEADER + PADDING : BOX_HEIGHT,
  });
  const { graph, routes } = arranged(new Map(boxes.map((box) => [box, sizeOf(box)])), links, options.flow);
  const { width = 0, height = 0 } = graph.graph();
  const level: Level = { width, height, boxes: [], routes };
  for (const box of boxes) {
    const { x, y, width, height } = graph.node(id(box.name));
    const inside = insides.get(box);
    const corner = { x: x - width / 2, y: y - height / 2 };
    const held = inside && shifted(inside, { x: corner.x + PADDING, y: corner.y + HEADER });
    level.boxes.push({ box, ...corner, width, height, isOpen: inside !== undefined }, ...(held?.boxes ?? []));
    level.routes.push(...(held?.routes ?? []));
  }
  return level;
}

/** Leaves and reaches each point along the flow. */
function pathThrough([first = { x: 0, y: 0 }, ...rest]: Point[], flow: Flow): string {
  const at = ({ x, y }: Point): string => `${Math.round(x)},${Math.round(y)}`;
  const curves = rest.map((point, position) => {
    const before = rest[position - 1] ?? first;
    const halfway = flow === "right" ? { x: (before.x + point.x) / 2 } : { y: (before.y + point.y) / 2 };
    return `C${at({ ...before, ...halfway })} ${at({ ...point, ...halfway })} ${at(point)}`;
  });
  return `M${at(first)}${curves.join("")}`;
}

/** An edge to a task in a folded group ends at that group. */
function linksOf(top: readonly Box[], folded: ReadonlySet<string>): Link[] {
  const shownAs = new Map<string, string>();
  for (const box of within(top).filter(({ name }) => folded.has(name)))
    for (const { name } of within([box])) shownAs.set(name, shownAs.get(name) ?? box.name);
  const links = within(top).flatMap(({ name, edges }) =>
    edges.map(({ from, label }): Link => ({ from: shownAs.get(from) ?? from, to: shownAs.get(name) ?? name, label })),
  );
  return [...new Map(links.map((link) => [`${link.from} ${link.to}`, link])).values()];
}

export function layOut(outline: Outline, { folded = new Set(), flow = "right" }: Partial<Options> = {}): Drawing {
  const top = topBoxes(outline);
  const { routes, ...level } = layOutLevel(top, linksOf(top, folded), { folded, flow });
  const placed = new Map(level.boxes.map((one) => [one.box.name, one]));
  const portOf = ({ x, y, width, height }: Placed, side: 0 | 1): Point =>
    flow === "right" ? { x: x + side * width, y: y + height / 2 } : { x: x + width / 2, y: y + side * height };
  const edges = routes.map(({ link: { from, to, label }, bends, middle }) => {
    const [source, target] = [placed.get(from), placed.get(to)] as [Placed, Placed];
    const path = pathThrough([portOf(source, 1), ...bends, portOf(target, 0)], flow);
    return { from, to, path, label: label ? { ...middle, text: label } : undefined };
  });
  return { ...level, edges };
}

/** The flow in which the outline can be shown largest in a frame. Rightwards is what people expect, and wins a near tie. */
export function bestFlow(outline: Outline, frame: { width: number; height: number }): Flow {
  if (within(topBoxes(outline)).length > LARGE) return "right";
  const scaleOf = (flow: Flow): number => {
    const { width, height } = layOut(outline, { flow });
    return Math.min(1, frame.width / width, frame.height / height);
  };
  return scaleOf("down") > 1.2 * scaleOf("right") ? "down" : "right";
}
