# Prometheus can load this file as it is. The chart puts in the job's name.
groups:
  - name: leat-pipelines
    rules:
      - alert: LeatRunFailed
        expr: max by (namespace, pipeline) (leat_last_run_failed{job="leat"}) == 1
        labels: {severity: warning}
        annotations:
          summary: The latest run of {{ $labels.namespace }}/{{ $labels.pipeline }} failed.
          description: kubectl get lp -n {{ $labels.namespace }} {{ $labels.pipeline }} names the task and the cause.
      - alert: LeatDeadlineMissed
        expr: sum by (namespace, pipeline) (increase(leat_missed_deadlines_total{job="leat"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A run of {{ $labels.namespace }}/{{ $labels.pipeline }} missed a deadline in the last hour.
          description: The Pipeline's status.missedDeadlines names the run and the task.
      - alert: LeatPipelineInvalid
        expr: max by (namespace, pipeline) (leat_pipeline_state{job="leat", state="Invalid"}) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The Pipeline {{ $labels.namespace }}/{{ $labels.pipeline }} is invalid, and starts nothing.
          description: Its status.message says what to mend.
      - alert: LeatScheduleOverdue
        expr: time() - max by (namespace, pipeline) (leat_next_run_timestamp_seconds{job="leat"}) > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The schedule of {{ $labels.namespace }}/{{ $labels.pipeline }} stands still.
          description: Look for failed passes over this Pipeline in the operator's log.
      - alert: LeatTaskStuck
        # Not the waits that a Pipeline asks for. The reason is left out, since a Pod's may alternate.
        expr: |-
          sum by (namespace, pipeline) (
            leat_waiting_tasks{job="leat", reason!~"NotYet|WaitingForApproval|WaitingForPast|WaitingForPool|MaxActiveTasksReached"}
          ) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A task of {{ $labels.namespace }}/{{ $labels.pipeline }} cannot start.
          description: kubectl get lpr -n {{ $labels.namespace }} says what it waits for.
      - alert: LeatPoolSaturated
        expr: max by (namespace, pool) (leat_pool_waiting_tasks{job="leat"}) > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: Tasks have queued for the Pool {{ $labels.namespace }}/{{ $labels.pool }} for an hour.
          description: Give it more slots, or spread its Pipelines' schedules.
      - alert: LeatBreakerOpen
        expr: max by (namespace, connection) (leat_connection_state{job="leat", state=~"Open|HalfOpen"}) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Attempts that use the Connection {{ $labels.namespace }}/{{ $labels.connection }} keep failing.
          description: Its tasks are held back until a trial succeeds. Its status.failures names the Jobs.
      - alert: LeatConnectionInvalid
        expr: max by (namespace, connection) (leat_connection_state{job="leat", state="Invalid"}) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The Connection {{ $labels.namespace }}/{{ $labels.connection }} is invalid.
          description: Its status.message says what to mend.
  - name: leat-operator
    rules:
      - alert: LeatOperatorDown
        expr: absent(leat_leader{job="leat"} == 1)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No replica of Leat's operator leads.
          description: Running tasks go on, but nothing new starts. Look at the operator's Pods and their logs.
      - alert: LeatPassesFailing
        expr: sum by (controller) (rate(leat_reconcile_duration_seconds_count{job="leat", result="error"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Passes of Leat's {{ $labels.controller }} controller keep failing.
          description: The operator's log has the object and the error, at the level error.
      - alert: LeatQueueBacklog
        expr: max by (controller) (leat_queue_depth{job="leat"}) > 100
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Leat's {{ $labels.controller }} controller is falling behind.
          description: Give the operator more CPU, or see whether the API server throttles it.
      - alert: LeatLineageDropped
        expr: sum by (result) (increase(leat_lineage_events_total{job="leat", result!="sent"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: OpenLineage events were dropped as {{ $labels.result }}.
          description: The operator's log has the endpoint's answer.
