// For each alert: series that make it fire after an hour and a half, and the nearest ones that must not.
const [demo, db, api] = [{ pipeline: "demo" }, { pool: "db" }, { connection: "api" }].map((name) => ({
  namespace: "data",
  ...name,
}));
const [always, never] = ["1x90", "0x90"];
/** For the last two minutes only. */
const briefly = "_x88 1x2";
const errors = "leat_reconcile_duration_seconds_count";

/** A series is its metric, its labels beyond `labels`, and a value for each minute. */
export const CASES = {
  LeatRunFailed: {
    labels: demo,
    fires: [["leat_last_run_failed", {}, always]],
    rests: [["leat_last_run_failed", {}, "1x80 0x10"]],
  },
  LeatDeadlineMissed: {
    labels: demo,
    fires: [["leat_missed_deadlines_total", {}, "0x60 1x30"]],
    // An old miss, and a restart.
    rests: [["leat_missed_deadlines_total", {}, "0x10 1x60 0x20"]],
  },
  LeatPipelineInvalid: {
    labels: demo,
    fires: [["leat_pipeline_state", { state: "Invalid" }, always]],
    rests: [
      ["leat_pipeline_state", { state: "Invalid" }, briefly],
      ["leat_pipeline_state", { state: "Paused" }, always],
    ],
  },
  LeatScheduleOverdue: {
    labels: demo,
    fires: [["leat_next_run_timestamp_seconds", {}, "3600x90"]],
    rests: [["leat_next_run_timestamp_seconds", {}, "3600x60 7200x30"]],
  },
  LeatTaskStuck: {
    labels: demo,
    fires: [["leat_waiting_tasks", { reason: "Unschedulable" }, always]],
    rests: [
      ["leat_waiting_tasks", { reason: "Unschedulable" }, briefly],
      ["leat_waiting_tasks", { reason: "WaitingForApproval" }, always],
    ],
  },
  LeatPoolSaturated: {
    labels: db,
    fires: [["leat_pool_waiting_tasks", {}, always]],
    rests: [["leat_pool_waiting_tasks", {}, "3x45 0 3x45"]],
  },
  LeatBreakerOpen: {
    labels: api,
    fires: [
      ["leat_connection_state", { state: "Open" }, "1x87 stale"],
      ["leat_connection_state", { state: "HalfOpen" }, briefly],
    ],
    rests: [
      ["leat_connection_state", { state: "Open" }, briefly],
      ["leat_connection_state", { state: "Closed" }, always],
    ],
  },
  LeatConnectionInvalid: {
    labels: api,
    fires: [["leat_connection_state", { state: "Invalid" }, always]],
    rests: [["leat_connection_state", { state: "Open" }, always]],
  },
  LeatOperatorDown: {
    labels: {},
    fires: [
      ["leat_leader", { pod: "a" }, "1x60 stale"],
      ["leat_leader", { pod: "b" }, never],
      ["leat_leader", { job: "other" }, always],
    ],
    rests: [
      ["leat_leader", { pod: "a" }, "1x87 stale"],
      ["leat_leader", { pod: "b" }, "0x89 1"],
    ],
  },
  LeatPassesFailing: {
    labels: { controller: "run" },
    fires: [[errors, { result: "error" }, "0+2x90"]],
    rests: [
      [errors, { result: "error" }, "0x87 5x3"],
      [errors, { result: "conflict" }, "0+2x90"],
    ],
  },
  LeatQueueBacklog: {
    labels: { controller: "run" },
    fires: [["leat_queue_depth", {}, "500x90"]],
    rests: [["leat_queue_depth", {}, "0x80 500x10"]],
  },
  LeatLineageDropped: {
    labels: { result: "overflow" },
    fires: [["leat_lineage_events_total", {}, "0x85 1x5"]],
    rests: [
      ["leat_lineage_events_total", {}, never],
      ["leat_lineage_events_total", { result: "sent" }, "0+9x90"],
    ],
  },
};
