# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pipelineruns.leat.dev
spec:
  group: leat.dev
  scope: Namespaced
  names:
    kind: PipelineRun
    singular: pipelinerun
    plural: pipelineruns
    shortNames:
    - lpr
    categories:
    - leat
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Pipeline
      jsonPath: .spec.pipeline
      type: string
    - name: Phase
      jsonPath: .status.phase
      type: string
    - name: Progress
      jsonPath: .status.progress
      type: string
    - name: Duration
      jsonPath: .status.duration
      type: string
    - name: Age
      jsonPath: .metadata.creationTimestamp
      type: date
    - name: Message
      jsonPath: .status.message
      type: string
    schema:
      openAPIV3Schema:
        type: object
        description: One execution of a Pipeline.
        required:
        - spec
        properties:
          apiVersion:
            type: string
          kind:
            type: string
          metadata:
            type: object
            properties:
              name:
                type: string
                maxLength: 63
          spec:
            type: object
            required:
            - pipeline
            x-kubernetes-validations:
            - rule: "has(self.pipeline) ? has(oldSelf.pipeline) && self.pipeline == oldSelf.pipeline : !has(oldSelf.pipeline)"
              message: pipeline cannot change; create a new resource
            - rule: "has(self.params) ? has(oldSelf.params) && self.params == oldSelf.params : !has(oldSelf.params)"
              message: params cannot change; create a new resource
            - rule: "has(self.interval) ? has(oldSelf.interval) && self.interval == oldSelf.interval : !has(oldSelf.interval)"
              message: interval cannot change; create a new resource
            - rule: "has(self.fullRefresh) ? has(oldSelf.fullRefresh) && self.fullRefresh == oldSelf.fullRefresh : !has(oldSelf.fullRefresh)"
              message: fullRefresh cannot change; create a new resource
            - rule: "has(self.markSucceeded) ? has(oldSelf.markSucceeded) && self.markSucceeded == oldSelf.markSucceeded : !has(oldSelf.markSucceeded)"
              message: markSucceeded cannot change; create a new resource
            - rule: "has(self.trigger) ? has(oldSelf.trigger) && self.trigger == oldSelf.trigger : !has(oldSelf.trigger)"
              message: trigger cannot change; create a new resource
            - rule: "!(has(oldSelf.cancel) && oldSelf.cancel) || (has(self.cancel) && self.cancel)"
              message: cancel cannot be taken back; create a new resource
            - rule: "!(has(oldSelf.cancelFinally) && oldSelf.cancelFinally) || (has(self.cancelFinally) && self.cancelFinally)"
              message: cancelFinally cannot be taken back; create a new resource
            description: Which Pipeline to run, and on what.
            properties:
              pipeline:
                type: string
                maxLength: 63
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                description: The Pipeline to run, in this namespace.
              params:
                type: object
                description: Values for the Pipeline's params.
                x-kubernetes-preserve-unknown-fields: true
              interval:
                type: object
                required:
                - start
                - end
                x-kubernetes-validations:
                - rule: self.start <= self.end
                  message: the interval ends before it starts; swap start and end
                description: "The span of data to process. Default: the instant the run was created."
                properties:
                  start:
                    type: string
                    format: date-time
                    description: The first instant.
                  end:
                    type: string
                    format: date-time
                    description: The instant after the last.
              fullRefresh:
                type: boolean
                description: Make incremental etl tasks load everything again.
              markSucceeded:
                type: boolean
                description: End as Succeeded at once, and run no task.
              trigger:
                type: object
                required:
                - type
                description: "What started the run. Default: Manual, by nobody known."
                properties:
                  type:
                    type: string
                    enum:
                    - Manual
                    - Apply
                    - Schedule
                    - Assets
                    - Backfill
                    - Pipeline
                    - Handler
                    description: What it was.
                  name:
                    type: string
                    maxLength: 63
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: The Backfill, the run with the pipeline task, or the handler.
                  by:
                    type: string
                    maxLength: 200
                    description: Who asks, by their own word unless the chart's verifyIdentity is on.
                  assets:
                    maxItems: 128
                    type: array
                    description: The events that the run consumes.
                    items:
                      type: object
                      required:
                      - name
                      - first
                      - last
                      properties:
                        name:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: The Asset.
                        first:
                          type: integer
                          description: The number of the first event.
                        last:
                          type: integer
                          description: The number of the last event.
                  through:
                    maxItems: 100
                    type: array
                    description: The Pipelines that led to this run.
                    items:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  event:
                    type: object
                    required:
                    - type
                    - subject
                    - severity
                    - at
                    - summary
                    description: What a handler is told.
                    properties:
                      type:
                        type: string
                        enum:
                        - Success
                        - Failure
                        - Retry
                        - MissedDeadline
                        - Alert
                        - Recovery
                        description: What happened.
                      subject:
                        type: string
                        maxLength: 300
                        description: What is in trouble, the same in a Recovery as in the events before it.
                      severity:
                        type: string
                        enum:
                        - Info
                        - Warning
                        - Error
                        - Critical
                        description: How grave it is. A Recovery has that of the trouble that it ends.
                      at:
                        type: string
                        format: date-time
                        description: When it happened.
                      summary:
                        type: string
                        maxLength: 1000
                        description: What happened, in one line.
                      run:
                        type: string
                        maxLength: 63
                        description: The run that it happened in.
                      task:
                        type: string
                        maxLength: 63
                        description: The task that it happened to, or that failed the run.
                      alert:
                        type: string
                        maxLength: 63
                        description: The alert rule.
                      reason:
                        type: string
                        maxLength: 64
                        description: Why, as one word.
                      message:
                        type: string
                        maxLength: 4000
                        description: Why, for a person. A failure has the last lines of output.
                      outputs:
                        description: The task's outputs, if they are under 16 KiB.
                        x-kubernetes-preserve-unknown-fields: true
                      suppressed:
                        type: integer
                        description: How many like it the cool-down has held back since the last.
              cancel:
                type: boolean
                description: Stop the tasks, run those under finally, and end as Cancelled.
              cancelFinally:
                type: boolean
                description: As cancel, and stop the tasks under finally too.
              cancelledBy:
                type: string
                maxLength: 200
                description: Who asks, by their own word unless the chart's verifyIdentity is on.
              actions:
                type: object
                maxProperties: 100
                description: Requests to the run, under names of your choice. Each is carried out once.
                additionalProperties:
                  type: object
                  x-kubernetes-validations:
                  - rule: "(has(self.clear) ? 1 : 0) + (has(self.markSucceeded) ? 1 : 0) + (has(self.approve) ? 1 : 0) + (has(self.reject) ? 1 : 0) == 1"
                    message: set exactly one of clear, markSucceeded, approve, reject
                  properties:
                    clear:
                      type: object
                      description: Runs tasks again, keeping their history. An ended run goes on from there.
                      properties:
                        tasks:
                          minItems: 1
                          maxItems: 100
                          type: array
                          description: The tasks and groups to run again.
                          items:
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                        failed:
                          type: boolean
                          enum:
                          - true
                          description: Every task and item that failed or ran out of time.
                        items:
                          minItems: 1
                          maxItems: 10000
                          type: array
                          description: Only these items, by position.
                          items:
                            type: integer
                            minimum: 0
                        downstream:
                          type: boolean
                          description: "Also run again what has already run after them. Default: true."
                        latestDefinition:
                          type: boolean
                          description: "Go on with the Pipeline's current definition. Default: the run's copy."
                    markSucceeded:
                      type: object
                      required:
                      - task
                      description: Ends a task as Succeeded without running it, and the run goes on from there.
                      properties:
                        task:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          description: The task.
                        items:
                          minItems: 1
                          maxItems: 10000
                          type: array
                          description: Only these items, by position.
                          items:
                            type: integer
                            minimum: 0
                        outputs:
                          type: object
                          description: What it is to hand on.
                          x-kubernetes-preserve-unknown-fields: true
                    approve:
                      type: object
                      required:
                      - task
                      description: Lets a waiting approval succeed.
                      properties:
                        task:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          description: The task.
                        items:
                          minItems: 1
                          maxItems: 10000
                          type: array
                          description: Only these items, by position.
                          items:
                            type: integer
                            minimum: 0
                    reject:
                      type: object
                      required:
                      - task
                      description: Fails a waiting approval.
                      properties:
                        task:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          description: The task.
                        items:
                          minItems: 1
                          maxItems: 10000
                          type: array
                          description: Only these items, by position.
                          items:
                            type: integer
                            minimum: 0
                    by:
                      type: string
                      maxLength: 200
                      description: Who asks, by their own word unless the chart's verifyIdentity is on.
                    comment:
                      type: string
                      maxLength: 1000
                      description: Why.
          status:
            type: object
            description: What the operator last saw.
            properties:
              phase:
                type: string
                enum:
                - Pending
                - Running
                - Succeeded
                - Failed
                - Cancelled
                description: Where the run stands.
              formatVersion:
                type: integer
                description: The format of this status. An older Leat leaves the resource alone.
              observedGeneration:
                type: integer
                description: The generation of the spec that this status describes.
              reason:
                type: string
                description: Why it is in this phase, as one word.
              message:
                type: string
                description: Why it is in this phase, in one line. A run's failure names the task.
              progress:
                type: string
                description: Tasks ended out of all tasks, such as 3/5.
              duration:
                type: string
                description: How long it took, once it has ended.
              conditions:
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - type
                description: The standard conditions.
                items:
                  type: object
                  required:
                  - type
                  - status
                  - reason
                  - message
                  - observedGeneration
                  - lastTransitionTime
                  properties:
                    type:
                      type: string
                      enum:
                      - Ready
                      - Reconciling
                      - Stalled
                      description: "Ready: it succeeded. Reconciling: work is under way. Stalled: it needs you."
                    status:
                      type: string
                      enum:
                      - "True"
                      - "False"
                      description: Whether the condition holds.
                    reason:
                      type: string
                      description: Why, as one word.
                    message:
                      type: string
                      description: Why, for a person.
                    observedGeneration:
                      type: integer
                      description: The generation that this was judged for.
                    lastTransitionTime:
                      type: string
                      format: date-time
                      description: When status last changed.
              startedAt:
                type: string
                format: date-time
                description: When the run started.
              finishedAt:
                type: string
                format: date-time
                description: When it ended.
              resumedAt:
                type: string
                format: date-time
                description: When an action last made it go on. Its timeout counts from there.
              actions:
                type: array
                description: The actions that have been dealt with, in order.
                items:
                  type: object
                  required:
                  - name
                  - at
                  - outcome
                  - message
                  properties:
                    name:
                      type: string
                      description: Its name in spec.actions, or spec.cancel or spec.cancelFinally.
                    at:
                      type: string
                      format: date-time
                      description: When it was dealt with.
                    outcome:
                      type: string
                      enum:
                      - Applied
                      - Refused
                      description: Whether it was carried out.
                    message:
                      type: string
                      description: What it did, or why not.
                    by:
                      type: string
                      description: Who said that they asked.
                    comment:
                      type: string
                      description: Why they asked.
              stopping:
                type: object
                required:
                - reason
                - message
                - since
                description: Internal. Present once the run was cancelled or ran out of time.
                properties:
                  reason:
                    type: string
                    description: Why, as one word.
                  message:
                    type: string
                    description: Why, for a person.
                  since:
                    type: string
                    format: date-time
                    description: When it was decided.
              tasks:
                type: array
                description: Every task, with those under finally last.
                items:
                  type: object
                  required:
                  - name
                  - phase
                  properties:
                    name:
                      type: string
                      description: The task's name.
                    phase:
                      type: string
                      enum:
                      - Pending
                      - Running
                      - Succeeded
                      - Failed
                      - Cancelled
                      - Waiting
                      - Retrying
                      - Skipped
                      - UpstreamFailed
                      description: Where it stands.
                    reason:
                      type: string
                      description: Why, as one word.
                    message:
                      type: string
                      description: Why, for a person. A failure has the exit code and the last lines of output.
                    startedAt:
                      type: string
                      format: date-time
                      description: When it was let through.
                    finishedAt:
                      type: string
                      format: date-time
                      description: When it ended.
                    nextAt:
                      type: string
                      format: date-time
                      description: When the next retry or check is due, or a wait ends.
                    outputs:
                      description: What it handed on. For a mapped task, a list of each item's outputs. With storedOutputs, a summary.
                      x-kubernetes-preserve-unknown-fields: true
                    attempts:
                      type: array
                      description: Its attempts, oldest first. A clear keeps the last 20.
                      items:
                        type: object
                        required:
                        - number
                        - job
                        - phase
                        - createdAt
                        properties:
                          number:
                            type: integer
                            description: Counts from 1.
                          job:
                            type: string
                            description: The Job's name; for a sensor, that of its latest check.
                          phase:
                            type: string
                            enum:
                            - Pending
                            - Running
                            - Waiting
                            - Succeeded
                            - Skipped
                            - Failed
                            - Interrupted
                            - Cancelled
                            description: Waiting is a sensor between checks. Interrupted is the cluster's fault, and spends no retry.
                          reason:
                            type: string
                            description: Why, as one word.
                          message:
                            type: string
                            description: Why, for a person. A failure has the exit code and the last lines of output.
                          exitCode:
                            type: integer
                            description: The exit code, if it was not 0.
                          errorClass:
                            type: string
                            enum:
                            - Transient
                            - RateLimited
                            - Permanent
                            - BadData
                            - Infrastructure
                            description: The kind of failure, on which a retry depends.
                          cleared:
                            type: boolean
                            description: Its task has since been cleared, so it counts against no limit.
                          checks:
                            type: integer
                            description: How many checks a sensor has begun.
                          createdAt:
                            type: string
                            format: date-time
                            description: When it was recorded, which is before its Job exists.
                          blockedAt:
                            type: string
                            format: date-time
                            description: Internal. When it first met a fault that keeps it from starting.
                          startedAt:
                            type: string
                            format: date-time
                            description: When its container started.
                          finishedAt:
                            type: string
                            format: date-time
                            description: When it ended.
                          stopping:
                            type: object
                            required:
                            - reason
                            - message
                            - since
                            description: Internal. Present while its Pod is being stopped.
                            properties:
                              reason:
                                type: string
                                description: Why, as one word.
                              message:
                                type: string
                                description: Why, for a person.
                              since:
                                type: string
                                format: date-time
                                description: When it was decided.
                    spent:
                      type: object
                      description: Internal. What the attempts that the status had no room for have used of each retry limit.
                      additionalProperties:
                        type: integer
                    run:
                      type: string
                      description: The run that a pipeline task started.
                    storedOutputs:
                      type: object
                      required:
                      - bytes
                      - parts
                      description: Where its outputs are, if the status has no room for them.
                      properties:
                        bytes:
                          type: integer
                          description: Their size as JSON.
                        parts:
                          type: array
                          description: The ConfigMaps. Joined and unpacked with gunzip, they give lines of JSON.
                          items:
                            type: string
                        recent:
                          type: object
                          description: By position, the outputs of items that are in no part yet.
                          x-kubernetes-preserve-unknown-fields: true
                    items:
                      type: object
                      required:
                      - total
                      description: The items of a task with forEach.
                      properties:
                        total:
                          type: integer
                          description: The length of the list.
                        succeededIndexes:
                          type: string
                          description: Positions of the items that succeeded, such as 0-4,7.
                        skippedIndexes:
                          type: string
                          description: Positions of the items that were skipped, such as 0-4,7.
                        failedIndexes:
                          type: string
                          description: Positions of the items that failed, such as 0-4,7.
                        cancelledIndexes:
                          type: string
                          description: Positions of the items that were cancelled, such as 0-4,7.
                        upstreamFailedIndexes:
                          type: string
                          description: Positions of the items that failed earlier in the mapped group, such as 0-4,7.
                        details:
                          type: array
                          description: Every item under way, and up to 50 ended ones, those with trouble first.
                          items:
                            type: object
                            required:
                            - index
                            - phase
                            properties:
                              index:
                                type: integer
                                description: The position in the list.
                              phase:
                                type: string
                                enum:
                                - Pending
                                - Running
                                - Succeeded
                                - Failed
                                - Cancelled
                                - Waiting
                                - Retrying
                                - Skipped
                                - UpstreamFailed
                                description: Where it stands.
                              reason:
                                type: string
                                description: Why, as one word.
                              message:
                                type: string
                                description: Why, for a person. A failure has the exit code and the last lines of output.
                              startedAt:
                                type: string
                                format: date-time
                                description: When it was let through.
                              finishedAt:
                                type: string
                                format: date-time
                                description: When it ended.
                              nextAt:
                                type: string
                                format: date-time
                                description: When the next retry or check is due, or a wait ends.
                              attempts:
                                type: array
                                description: Its attempts, oldest first. A clear keeps the last 20.
                                items:
                                  type: object
                                  required:
                                  - number
                                  - job
                                  - phase
                                  - createdAt
                                  properties:
                                    number:
                                      type: integer
                                      description: Counts from 1.
                                    job:
                                      type: string
                                      description: The Job's name; for a sensor, that of its latest check.
                                    phase:
                                      type: string
                                      enum:
                                      - Pending
                                      - Running
                                      - Waiting
                                      - Succeeded
                                      - Skipped
                                      - Failed
                                      - Interrupted
                                      - Cancelled
                                      description: Waiting is a sensor between checks. Interrupted is the cluster's fault, and spends no retry.
                                    reason:
                                      type: string
                                      description: Why, as one word.
                                    message:
                                      type: string
                                      description: Why, for a person. A failure has the exit code and the last lines of output.
                                    exitCode:
                                      type: integer
                                      description: The exit code, if it was not 0.
                                    errorClass:
                                      type: string
                                      enum:
                                      - Transient
                                      - RateLimited
                                      - Permanent
                                      - BadData
                                      - Infrastructure
                                      description: The kind of failure, on which a retry depends.
                                    cleared:
                                      type: boolean
                                      description: Its task has since been cleared, so it counts against no limit.
                                    checks:
                                      type: integer
                                      description: How many checks a sensor has begun.
                                    createdAt:
                                      type: string
                                      format: date-time
                                      description: When it was recorded, which is before its Job exists.
                                    blockedAt:
                                      type: string
                                      format: date-time
                                      description: Internal. When it first met a fault that keeps it from starting.
                                    startedAt:
                                      type: string
                                      format: date-time
                                      description: When its container started.
                                    finishedAt:
                                      type: string
                                      format: date-time
                                      description: When it ended.
                                    stopping:
                                      type: object
                                      required:
                                      - reason
                                      - message
                                      - since
                                      description: Internal. Present while its Pod is being stopped.
                                      properties:
                                        reason:
                                          type: string
                                          description: Why, as one word.
                                        message:
                                          type: string
                                          description: Why, for a person.
                                        since:
                                          type: string
                                          format: date-time
                                          description: When it was decided.
                              spent:
                                type: object
                                description: Internal. What the attempts that the status had no room for have used of each retry limit.
                                additionalProperties:
                                  type: integer
                              run:
                                type: string
                                description: The run that a pipeline task started.
                    demand:
                      type: object
                      description: Internal. What its attempts need of limits that runs share.
                      properties:
                        pool:
                          type: string
                          description: The Pool.
                        slots:
                          type: integer
                          description: How many of its slots an attempt holds.
                        priority:
                          type: integer
                          description: The task's priority.
                        connections:
                          type: array
                          description: The Connections.
                          items:
                            type: string
                        waiting:
                          type: integer
                          description: How many attempts wait to be let through.
                        since:
                          type: string
                          format: date-time
                          description: Since when.
                        blockedAt:
                          type: string
                          format: date-time
                          description: Since when the Pool or a Connection is missing or unfit.
                    updates:
                      type: array
                      description: The Assets that it updated.
                      items:
                        type: object
                        required:
                        - asset
                        properties:
                          asset:
                            type: string
                            description: The Asset.
                          event:
                            type: integer
                            description: The event's number, once the Asset has recorded it.
                    cache:
                      type: array
                      description: Internal. For each item, a hash of its cache key and when the result was made.
                      items:
                        type: string
                    clears:
                      type: integer
                      description: How often it has been cleared.
              params:
                type: object
                description: The value of every param.
                x-kubernetes-preserve-unknown-fields: true
              interval:
                type: object
                required:
                - start
                - end
                description: The span of data that the run processes.
                properties:
                  start:
                    type: string
                    format: date-time
                    description: The first instant.
                  end:
                    type: string
                    format: date-time
                    description: The instant after the last.
              workspace:
                type: object
                required:
                - claim
                - singleNode
                description: Internal. The volume at /workspace.
                properties:
                  claim:
                    type: string
                    description: The PersistentVolumeClaim.
                  singleNode:
                    type: boolean
                    description: Whether Pods that use it are kept on one node.
              bucket:
                type: string
                description: Internal. The Connection whose bucket holds the run's folder.
              runner:
                type: object
                required:
                - name
                - pullPolicy
                - pullSecrets
                description: Internal. The operator's runner image when the run started. Saved logs are read with it.
                properties:
                  name:
                    type: string
                    description: The image.
                  pullPolicy:
                    type: string
                    description: When a node pulls it.
                  pullSecrets:
                    type: array
                    description: The Secrets to pull it with.
                    items:
                      type: string
              origin:
                type: object
                required:
                - uid
                - createdAt
                description: Internal. Present on a run that was restored from a backup.
                properties:
                  uid:
                    type: string
                    description: Its first UID, from which its idempotency keys are made.
                  createdAt:
                    type: string
                    format: date-time
                    description: When it was first created.
              revision:
                type: string
                description: Internal. A hash of the definition's tasks and params.
              definition:
                type: object
                description: Internal. The Pipeline's spec when the run started, so that an edit never changes a run.
                x-kubernetes-preserve-unknown-fields: true
            default:
              observedGeneration: -1
