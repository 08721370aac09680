// A graph of boxes that can be folded, zoomed and dragged. Boxes are plain links, so the keyboard reaches them.
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { bestFlow, type Drawing, layOut, type Placed } from "../../../console/layout.ts";
import type { Box, Outline } from "../../../console/outline.ts";
import { useFolded } from "./folding.ts";
import { Icon, phaseName } from "./parts.tsx";

const [MARGIN, SMALLEST, SMALLEST_FIT, LARGEST] = [24, 0.1, 0.7, 1.5];

export interface Look {
  phase?: string;
  href?: string;
  title?: string;
  /** In place of the box's traits. */
  detail?: ComponentChildren;
  /** How many items are in each phase. */
  items?: Record<string, number>;
  isChosen?: boolean;
}

function Node({ placed, look, onFold }: { placed: Placed; look: Look; onFold(): void }) {
  const { box, x, y, width, height, isOpen } = placed;
  const { phase, href, title, detail = box.traits.join(" · "), items, isChosen } = look;
  const style = { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` };
  const content = (
    <>
      {phase && <Icon phase={phase} />}
      <strong>{box.title ?? box.name}</strong>
      {phase && <span class="unseen">{phaseName(phase)}</span>}
      <small>{detail}</small>
      {items && <Shares counts={items} />}
    </>
  );
  if (!box.inside)
    return (
      <a
        class={`node ${phase ?? box.traits[0]}`}
        style={style}
        href={href}
        title={title}
        aria-current={isChosen || undefined}
      >
        {content}
      </a>
    );
  return (
    <div class={`group ${isOpen ? "" : "folded"} ${phase ?? ""}`} style={style}>
      <button type="button" class="node" aria-expanded={isOpen} onClick={onFold}>
        {content}
      </button>
    </div>
  );
}

function Shares({ counts }: { counts: Record<string, number> }) {
  return (
    <span class="shares">
      {Object.entries(counts).map(([phase, count]) => (
        <i key={phase} class={phase} style={{ flexGrow: count }} title={`${count} ${phaseName(phase)}`} />
      ))}
    </span>
  );
}

function Edges({ drawing: { width, height, edges }, chosen }: { drawing: Drawing; chosen?: string }) {
  return (
    <svg class="edges" width={width} height={height} aria-hidden="true">
      <marker id="tip" refX="6" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto">
        <path d="M0,0.5L7,4L0,7.5z" />
      </marker>
      {edges.map(({ from, to, path }) => (
        <path key={`${from} ${to}`} d={path} class={from === chosen || to === chosen ? "chosen" : undefined} />
      ))}
      {edges.map(
        ({ label }) =>
          label && (
            <text x={label.x} y={label.y + 4}>
              {label.text}
            </text>
          ),
      )}
    </svg>
  );
}

function dragToScroll(event: PointerEvent & { currentTarget: HTMLElement }): void {
  const frame = event.currentTarget;
  if (event.buttons === 1 && event.pointerType === "mouse") frame.scrollBy(-event.movementX, -event.movementY);
}

interface GraphProps {
  outline: Outline;
  lookOf(box: Box): Look;
  label: string;
}

type Size = Pick<Drawing, "width" | "height">;

export function Graph(props: GraphProps) {
  const card = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState<Size>();
  useLayoutEffect(() => {
    const element = card.current as HTMLElement;
    const observer = new ResizeObserver(() =>
      setRoom({ width: element.clientWidth - 2 * MARGIN, height: element.clientHeight - 2 * MARGIN }),
    );
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return (
    <div class="card graph" ref={card}>
      {room && <Picture {...props} room={room} />}
    </div>
  );
}

function Picture({ outline, lookOf, label, room }: GraphProps & { room: Size }) {
  const [folded, fold] = useFolded();
  // Chosen once, so that the graph does not turn when a panel opens beside it.
  const [flow, setFlow] = useState(() => bestFlow(outline, room));
  // Each frame brings a new outline, which is nearly always the same.
  const drawing = useMemo(() => layOut(outline, { folded, flow }), [JSON.stringify(outline), [...folded].join(), flow]);
  const frame = useRef<HTMLElement>(null);
  const [zoom, setZoom] = useState<number>();
  const fit = Math.min(1, room.width / drawing.width, room.height / drawing.height);
  const scale = zoom ?? Math.max(fit, SMALLEST_FIT);
  const zoomBy = (factor: number): void => setZoom(Math.min(Math.max(scale * factor, SMALLEST), LARGEST));
  const looks = drawing.boxes.map(({ box }) => lookOf(box));
  const chosen = drawing.boxes.find((_, position) => looks[position]?.isChosen)?.box.name;
  useLayoutEffect(() => {
    frame.current?.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [chosen]);
  const edges = useMemo(() => <Edges drawing={drawing} chosen={chosen} />, [drawing, chosen]);
  return (
    <>
      <section ref={frame} aria-label={label} onPointerMove={dragToScroll}>
        <div style={{ width: `${drawing.width}px`, height: `${drawing.height}px`, zoom: scale }}>
          {edges}
          {drawing.boxes.map((placed, position) => (
            <Node
              key={placed.box.name}
              placed={placed}
              look={looks[position] ?? {}}
              onFold={() => fold(placed.box.name)}
            />
          ))}
        </div>
      </section>
      <div class="zoom">
        <button type="button" onClick={() => setFlow(flow === "right" ? "down" : "right")}>
          Turn
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => zoomBy(0.8)}>
          −
        </button>
        <button type="button" onClick={() => setZoom(Math.max(fit, SMALLEST))}>
          Fit
        </button>
        <button type="button" aria-label="Zoom in" onClick={() => zoomBy(1.25)}>
          +
        </button>
      </div>
    </>
  );
}
