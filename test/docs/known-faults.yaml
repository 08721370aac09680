# Traps that a system of this kind can fall into: what Leat does instead, and the tests that hold it to that.

- behaviour: A Pod that vanishes while it starts is recorded as lost, once the API server has confirmed it
  tests:
    - file: test/operator/pod-faults.test.ts
      title: "a Pod removed while it is starting does not hang the run"
    - file: operator/kube/jobs/observe.test.ts
      title: "an attempt that the caches lack is gone only if the API server has neither its Job nor its Pod"

- behaviour: Evictions have a bounded budget apart from retries, and an interrupted task is no success
  tests:
    - file: operator/plan/run/attempts/unit.test.ts
      title: "evictions have their own bounded budget and spend no retry"
    - file: test/operator/pod-faults.test.ts
      title: "is no success, spends no retry and is replaced by the operator alone"

- behaviour: Only the operator retries, with one Job for each attempt
  tests:
    - file: operator/kube/jobs/manifest.test.ts
      title: "Kubernetes never retries an attempt, nor expires its Job, and the Pod has one container"
    - file: test/operator/pod-faults.test.ts
      title: "is no success, spends no retry and is replaced by the operator alone"

- behaviour: A bad image or a missing Secret or ConfigMap shows at once, and fails under a deadline of its own
  tests:
    - file: test/operator/pod-faults.test.ts
      title: "a Pod that cannot start shows its own reason at once, and fails after a grace"
    - file: operator/plan/run/attempts/unit.test.ts
      title: "an unschedulable Pod has until startTimeout"

- behaviour: A task ends with its own container, and an injected sidecar is then removed. Leat adds none
  tests:
    - file: test/operator/pod-faults.test.ts
      title: "an injected sidecar that never exits does not hang the task"
    - file: operator/kube/jobs/manifest.test.ts
      title: "Kubernetes never retries an attempt, nor expires its Job, and the Pod has one container"

- behaviour: A full quota is waited for visibly, with backoff and without spending a retry
  tests:
    - file: test/operator/pod-faults.test.ts
      title: "waits visibly and spends no retry"
    - file: operator/kube/jobs/launcher.test.ts
      title: "a full quota sets off no flood: the other Jobs wait with the first few, and each pause is longer"

- behaviour: An outcome is saved before anything is cleaned up, and stays
  tests:
    - file: operator/kube/reconcilers/record-first.test.ts
      title: "an outcome is read from the Pod before its Job has ended, and is saved before that Job is removed"
    - file: operator/kube/jobs/manifest.test.ts
      title: "Kubernetes never retries an attempt, nor expires its Job, and the Pod has one container"
    - file: operator/plan/run/attempts/unit.test.ts
      title: "a final state is never overwritten"

- behaviour: A cancel works from every state, and leaves no Job or Pod
  tests:
    - file: operator/plan/run/plan.test.ts
      title: "ends a task that is %s, and starts nothing more"
    - file: test/operator/pod-faults.test.ts
      title: "a run cancelled as it is created leaves nothing behind"
    - file: operator/kube/jobs/sweep.test.ts
      title: "a cancel also removes a Pod whose Job was deleted without it"

- behaviour: Running out of memory has its own reason, and only it raises a retry's memory, up to a cap
  tests:
    - file: operator/plan/run/attempts/unit.test.ts
      title: "a retry gets more memory after an out-of-memory kill and no other failure, up to a cap"
    - file: test/operator/steering.test.ts
      title: "a retry after an out-of-memory kill gets more memory"

- behaviour: An attempt's Job has one name, and a Job of that name is adopted only if the run owns it
  tests:
    - file: operator/plan/run/attempts/unit.test.ts
      title: "Job names are short, valid and distinct, however long the names that they come from"
    - file: operator/kube/jobs/launcher.test.ts
      title: "a Job that already exists %s"
    - file: test/operator/restart.test.ts
      title: "killing the operator mid-run loses nothing and repeats nothing"

- behaviour: An attempt is recorded before its Job is made, and never from an outdated copy
  tests:
    - file: operator/kube/reconcilers/record-first.test.ts
      title: "an outdated copy of a run starts nothing and removes nothing"
    - file: test/operator/restart.test.ts
      title: "a Job that was deleted while the operator was away is never created again under its name"

- behaviour: A watch that breaks or goes quiet is renewed without a flood, and health follows it
  tests:
    - file: test/operator/watch.test.ts
      title: "a watch survives a reset and a 410, and misses nothing"
    - file: operator/kube/controller/reflector.test.ts
      title: "a quiet watch is renewed, then relisted, and is unhealthy once the server says nothing at all"

- behaviour: A Pool's use is counted from live attempts, reruns included
  tests:
    - file: operator/plan/limits/board.test.ts
      title: "is counted from live attempts, so a run that is %s frees its slot and no other"
    - file: operator/plan/limits/board.test.ts
      title: "a cleared task passes the same gate"

- behaviour: No Pool starves another, and Pipelines share one fairly
  tests:
    - file: operator/plan/limits/board.test.ts
      title: "a long high-priority queue in one Pool does not starve another that has free slots"
    - file: operator/plan/limits/board.test.ts
      title: "Pipelines take turns, however many %s the first has queued"

- behaviour: A task's end is seen without waiting for its Job, and the Jobs in flight are capped
  tests:
    - file: operator/kube/reconcilers/record-first.test.ts
      title: "an outcome is read from the Pod before its Job has ended, and is saved before that Job is removed"
    - file: operator/plan/limits/board.test.ts
      title: "limits for a run and for the whole operator say what a task waits for"

- behaviour: An event is acted on at once, and timers serve only deadlines
  tests:
    - file: operator/kube/controller/queue.test.ts
      title: "a key is worked on as soon as it is added, with no fixed delay"
    - file: operator/kube/controller/queue.test.ts
      title: "a key is woken at its deadline only, even one beyond the longest timer"

- behaviour: A long list starts in windows, is stored compactly and may share Pods; one that is too long is refused
  tests:
    - file: operator/plan/run/budget.test.ts
      title: "a loop over 10,000 items, %i to a Pod, starts in windows, each once, and keeps a small status"
    - file: operator/plan/run/mapping/mapping.test.ts
      title: "what cannot be mapped over fails the task (%#)"

- behaviour: A status stays within etcd's limit and changes only with news, and history is pruned
  tests:
    - file: operator/plan/run/budget.test.ts
      title: "the status never grows too big for etcd, and still says why the run failed, when %s"
    - file: operator/plan/run/plan.test.ts
      title: "a pass in which nothing happened changes nothing"
    - file: operator/plan/pipeline/plan.test.ts
      title: "the history limit prunes the oldest ended runs, and the last success is remembered"

- behaviour: Outputs need not fit the termination message, and overflow has its own reason
  tests:
    - file: test/scenarios/scripts.test.ts
      title: "large outputs arrive whole, and bad ones fail only their own task"
    - file: operator/plan/run/outputs/stored-outputs.test.ts
      title: "many middling outputs leave the status too, and those past the run's limit fail their own task"

- behaviour: A change of the clocks drops and doubles nothing
  tests:
    - file: operator/plan/schedule/timetable.test.ts
      title: "a fixed-time schedule fires once per local day when clocks go forward or back"
    - file: operator/plan/schedule/timetable.test.ts
      title: "intervals advance with no gap or overlap across clock changes, half-hour shifts included"

- behaviour: Catch-up and backfills give each interval one run, and a backfill has its own limit
  tests:
    - file: operator/plan/pipeline/scheduled.test.ts
      title: "an interval gets exactly one run across edits, pauses, outages, lost requests and pruned history"
    - file: operator/plan/backfill.test.ts
      title: "a backfill has its own concurrency and order, and stops at the present: %j"

- behaviour: Missed intervals run only as catchup says, and coming ones can be previewed
  tests:
    - file: operator/plan/pipeline/scheduled.test.ts
      title: "with catchup off, editing a schedule starts no run at once: %s"
    - file: operator/plan/pipeline/scheduled.test.ts
      title: "runs ${JSON.stringify(onResume)} on unpausing, even if it never ran before"
    - file: test/local/describe.test.ts
      title: "leat next shows the zone's times, up to the schedule's end"

- behaviour: A skipped task's output is a stated default or a clear failure, and references are validated
  tests:
    - file: operator/plan/run/tasks/gate.test.ts
      title: "reading a skipped task's output fails with the remedy, or gives the stated default"
    - file: operator/plan/definition/compile.test.ts
      title: "refuses a spec and names the culprit (%#)"

- behaviour: Trigger rules wait for a mapped group to expand, and are defined for every mix of states and for no items
  tests:
    - file: operator/plan/run/mapping/groups.test.ts
      title: "trigger rules are not judged before a mapped group expands: %s"
    - file: operator/plan/run/mapping/groups.test.ts
      title: "when the list %s, no task of the group runs or fails"
    - file: operator/plan/run/tasks/airflow.test.ts
      title: "end as recorded in every finishing order"

- behaviour: Every Asset event is consumed once, even one that comes during a run
  tests:
    - file: operator/plan/assets.test.ts
      title: "asset events that arrive during a run start the next, with no further event"
    - file: operator/plan/assets.test.ts
      title: "no asset event is lost or consumed twice, across pauses, outages and lost requests"

- behaviour: A sensor has one deadline, however it waits
  tests:
    - file: operator/plan/run/attempts/unit.test.ts
      title: "a sensor's timeout is one deadline that survives retries and restarts, and ends it for good"
    - file: operator/plan/run/attempts/unit.test.ts
      title: "a sensor's timeout means the same %s, and may skip"

- behaviour: Lateness is told from the clock and once, even if nothing started
  tests:
    - file: operator/plan/alerts/handlers.test.ts
      title: "a lateness alert comes from the clock, and once, for work that is %s"
    - file: operator/plan/alerts/handlers.test.ts
      title: "a deadline fires for an interval whose run has not even been created, and not again when it is"

- behaviour: Part of a run can run again, with its history and a stated definition, and without a deadlock
  tests:
    - file: operator/plan/actions/act.test.ts
      title: "reruns only the chosen part of a failed run: %j runs %s"
    - file: operator/plan/actions/act.test.ts
      title: "keeps the history, gives the retries back, and happens once"
    - file: operator/plan/actions/act.test.ts
      title: "with latestDefinition: %s it says which version of the spec it uses"
    - file: operator/plan/run/tasks/past.test.ts
      title: "a run waiting on an earlier one does not block it behind the active-run limit when that is %s"

- behaviour: An approval holds no Pod, can time out and is recorded
  tests:
    - file: operator/plan/run/tasks/waits.test.ts
      title: "pauses for a person, holds no Pod and records the decision"
    - file: operator/plan/run/tasks/waits.test.ts
      title: "has a timeout, which a clear starts again"

- behaviour: A GitOps tool does not take runs for its own, and can tell a Pipeline's health
  tests:
    - file: test/operator/gitops.test.ts
      title: "a sync owns the whole spec, its marks reach no child, and the next sync changes nothing"
    - file: test/integrations/health.test.ts
      title: "a $kind that is $state is $verdicts"
    - file: test/operator/pipeline.test.ts
      title: "deleting a Pipeline removes its runs, Jobs, Pods and workspace"

- behaviour: Applying a definition again starts nothing, and a rerun is a new object
  tests:
    - file: test/operator/pipeline.test.ts
      title: "an apply runs once, the same content starts nothing, and Ready waits for an edit's own run"
    - file: operator/plan/pipeline/plan.test.ts
      title: "a deleted run is not started again (%s)"
    - file: operator/plan/pipeline/plan.test.ts
      title: "a failed apply becomes Ready when a plain rerun succeeds, but not one with other params"

- behaviour: A log outlives its Pod, and a failure keeps its last lines with no log store
  tests:
    - file: test/operator/commands.test.ts
      title: "logs reads a saved log once the Pod is gone"
    - file: test/scenarios/scripts.test.ts
      title: "a failure carries its exit code and last lines, and finally runs without hiding it"

- behaviour: A value is never evaluated, as shell, template or SQL
  tests:
    - file: test/scenarios/scripts.test.ts
      title: "values from params, Secrets and ConfigMaps arrive exactly, and are never evaluated"
    - file: operator/plan/templates/render.test.ts
      title: "any text stays a value: it is never rendered again, and never becomes SQL"

- behaviour: Each CRD is small enough for kubectl apply
  tests:
    - file: crds/definitions.test.ts
      title: "stays under the 256 KiB that kubectl apply can store"
    - file: test/operator/api.test.ts
      title: "kubectl explain describes the fields, and crds/ applies client-side"

- behaviour: A crash between loading rows and saving the cursor loads nothing twice
  tests:
    - file: runner/etl/state/journal.test.ts
      title: "killed %s, the next run loads nothing twice, though the source has grown"
    - file: test/connectors/conformance.ts
      title: "${mode}: a retry after the commit adds nothing"

- behaviour: A cursor's state has a fixed size, however many rows share its value
  tests:
    - file: runner/etl/state/cursor.test.ts
      title: "state does not grow with the rows that share the watermark"

- behaviour: Decimals and 64-bit integers keep every digit, and a cast that would lose one fails
  tests:
    - file: test/connectors/conformance.ts
      title: "values come back exactly, and null is not empty"
    - file: runner/etl/steps/columns.test.ts
      title: "a decimal is kept exactly when it has no more places than the type"
    - file: runner/etl/sources/types/infer.test.ts
      title: "$value declared as $type fails rather than changes"

- behaviour: Rows move in bounded chunks, at the slower side's pace. make bench-connectors holds each connector's memory flat
  tests:
    - file: runner/connectors/tables/streaming.test.ts
      title: "rows from a server go to disk as they come, and wait in no more than one chunk"
    - file: runner/connectors/tables/streaming.test.ts
      title: "rows for a server are read in bounded chunks, each only when the server takes it"
