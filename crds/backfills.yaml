# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: backfills.leat.dev
spec:
  group: leat.dev
  scope: Namespaced
  names:
    kind: Backfill
    singular: backfill
    plural: backfills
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
        description: Runs a Pipeline for each interval of a range.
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
            - start
            - end
            x-kubernetes-validations:
            - rule: "has(self.pipeline) ? has(oldSelf.pipeline) && self.pipeline == oldSelf.pipeline : !has(oldSelf.pipeline)"
              message: pipeline cannot change; create a new resource
            - rule: "has(self.start) ? has(oldSelf.start) && self.start == oldSelf.start : !has(oldSelf.start)"
              message: start cannot change; create a new resource
            - rule: "has(self.end) ? has(oldSelf.end) && self.end == oldSelf.end : !has(oldSelf.end)"
              message: end cannot change; create a new resource
            - rule: "has(self.params) ? has(oldSelf.params) && self.params == oldSelf.params : !has(oldSelf.params)"
              message: params cannot change; create a new resource
            - rule: "has(self.order) ? has(oldSelf.order) && self.order == oldSelf.order : !has(oldSelf.order)"
              message: order cannot change; create a new resource
            - rule: "has(self.rerun) ? has(oldSelf.rerun) && self.rerun == oldSelf.rerun : !has(oldSelf.rerun)"
              message: rerun cannot change; create a new resource
            - rule: "has(self.markSucceeded) ? has(oldSelf.markSucceeded) && self.markSucceeded == oldSelf.markSucceeded : !has(oldSelf.markSucceeded)"
              message: markSucceeded cannot change; create a new resource
            - rule: "has(self.by) ? has(oldSelf.by) && self.by == oldSelf.by : !has(oldSelf.by)"
              message: by cannot change; create a new resource
            - rule: "!(has(oldSelf.cancel) && oldSelf.cancel) || (has(self.cancel) && self.cancel)"
              message: cancel cannot be taken back; create a new resource
            - rule: "!(has(self.dryRun) && self.dryRun) || (has(oldSelf.dryRun) && oldSelf.dryRun)"
              message: dryRun cannot be set once the Backfill has started; set cancel to stop it
            description: A range of intervals to run.
            properties:
              pipeline:
                type: string
                maxLength: 63
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                description: A Pipeline in this namespace whose schedule has cron or every.
              start:
                type: string
                maxLength: 40
                pattern: ^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$
                description: The first interval starts at or after this, in the Pipeline's zone.
              end:
                type: string
                maxLength: 40
                pattern: ^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$
                description: The last interval starts on this day, or at or before this moment.
              params:
                type: object
                description: Values for the Pipeline's params.
                x-kubernetes-preserve-unknown-fields: true
              order:
                type: string
                enum:
                - OldestFirst
                - NewestFirst
                description: "Default: OldestFirst."
              rerun:
                type: string
                enum:
                - None
                - Failed
                - All
                description: "Which intervals to run again, of those that have had a run. Default: None."
              markSucceeded:
                type: boolean
                description: Record each interval as succeeded, and run no task.
              maxActiveRuns:
                type: integer
                minimum: 1
                maximum: 100
                description: "How many of its runs may be active. Default: 1."
              historyLimit:
                type: integer
                minimum: 1
                maximum: 1000
                description: "How many of its ended runs to keep. Default: 100."
              dryRun:
                type: boolean
                description: Only say in the status what would run. Remove it to start.
              by:
                type: string
                maxLength: 200
                description: Who asks, by their own word unless the chart's verifyIdentity is on.
              cancel:
                type: boolean
                description: Cancel its active runs, and start no more.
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
                description: Where it stands. It fails, in the end, if any run did.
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
                description: Intervals dealt with out of all, such as 3/31.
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
                description: When it started.
              finishedAt:
                type: string
                format: date-time
                description: When it ended.
              total:
                type: integer
                description: How many intervals the range has.
              succeeded:
                type: integer
                description: How many intervals succeeded.
              failed:
                type: integer
                description: How many intervals failed or were cancelled.
              skipped:
                type: integer
                description: How many intervals were left alone, having had a run.
              active:
                type: array
                description: The runs under way.
                items:
                  type: object
                  required:
                  - run
                  - start
                  - end
                  properties:
                    run:
                      type: string
                      description: The run's name.
                    start:
                      type: string
                      format: date-time
                      description: The first instant.
                    end:
                      type: string
                      format: date-time
                      description: The instant after the last.
                    created:
                      type: boolean
                      description: Internal. Whether the run has been seen to exist.
              failures:
                type: array
                description: The first 50 intervals that failed.
                items:
                  type: object
                  required:
                  - run
                  - start
                  - end
                  properties:
                    run:
                      type: string
                      description: The run's name.
                    start:
                      type: string
                      format: date-time
                      description: The first instant.
                    end:
                      type: string
                      format: date-time
                      description: The instant after the last.
                    message:
                      type: string
                      description: Why its run failed.
              preview:
                type: array
                description: In a dry run, the first 100 intervals that would run.
                items:
                  type: object
                  required:
                  - start
                  - end
                  properties:
                    start:
                      type: string
                      format: date-time
                      description: The first instant.
                    end:
                      type: string
                      format: date-time
                      description: The instant after the last.
              remaining:
                type: object
                required:
                - start
                - end
                description: Internal. The span that it has not reached yet.
                properties:
                  start:
                    type: string
                    format: date-time
                    description: The first instant.
                  end:
                    type: string
                    format: date-time
                    description: The instant after the last.
              schedule:
                type: object
                description: Internal. The Pipeline's schedule when it started.
                x-kubernetes-preserve-unknown-fields: true
            default:
              observedGeneration: -1
