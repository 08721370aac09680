// Times and durations, which keep up with the clock.
import { useEffect, useState } from "preact/hooks";
import { formatDuration } from "../../../plan/time.ts";

export interface Span {
  startedAt?: string;
  finishedAt?: string;
}

export function useNow(isNeeded = true): number {
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = isNeeded ? setInterval(() => tick(Date.now()), 1000) : undefined;
    return () => clearInterval(timer);
  }, [isNeeded]);
  return Date.now();
}

export function lengthOf({ startedAt, finishedAt }: Span, now: number): number | undefined {
  if (!startedAt) return undefined;
  return finishedAt
    ? Date.parse(finishedAt) - Date.parse(startedAt)
    : Math.floor((now - Date.parse(startedAt)) / 1000) * 1000;
}

export function Took(span: Span) {
  const length = lengthOf(span, useNow(span.startedAt !== undefined && !span.finishedAt));
  return <>{length === undefined ? "" : formatDuration(length)}</>;
}

/** How far off a moment is, in its largest unit. */
export function When({ at }: { at?: string }) {
  const distance = Date.parse(at ?? "") - useNow(at !== undefined);
  if (!at) return <span class="soft">–</span>;
  const length = /^\d+[a-z]/.exec(formatDuration(Math.max(1, Math.floor(Math.abs(distance) / 1000)) * 1000))?.[0];
  return (
    <time dateTime={at} title={`${new Date(at).toLocaleString()} (${at})`}>
      {distance > 0 ? `in ${length}` : `${length} ago`}
    </time>
  );
}

export const shortMoment = (at: string): string => at.replace("T", " ").replace(/(:00)?(\.\d+)?Z$/, "");
export const intervalText = ({ start, end }: { start: string; end: string }): string =>
  `${shortMoment(start)} to ${shortMoment(end)} UTC`;
