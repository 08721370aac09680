# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pipelines.leat.dev
spec:
  group: leat.dev
  scope: Namespaced
  names:
    kind: Pipeline
    singular: pipeline
    plural: pipelines
    shortNames:
    - lp
    categories:
    - leat
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Phase
      jsonPath: .status.phase
      type: string
    - name: Progress
      jsonPath: .status.progress
      type: string
    - name: Duration
      jsonPath: .status.duration
      type: string
    - name: Next
      jsonPath: .status.nextRunAt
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
        description: The lasting definition of a data pipeline.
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
            x-kubernetes-validations:
            - rule: "(has(self.tasks) ? 1 : 0) + (has(self.instanceOf) ? 1 : 0) == 1"
              message: set exactly one of tasks, instanceOf
            description: What to run, and when.
            properties:
              description:
                type: string
                maxLength: 2000
                description: What the Pipeline is for.
              instanceOf:
                type: string
                maxLength: 63
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                description: A Pipeline to take everything from but its schedule. What is set here is laid over it.
              params:
                maxItems: 200
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
                description: Typed values that each run may set.
                items:
                  type: object
                  required:
                  - name
                  properties:
                    name:
                      type: string
                      maxLength: 63
                      pattern: ^[A-Za-z_][A-Za-z0-9_-]*$
                      description: Templates read it as params.NAME.
                    description:
                      type: string
                      maxLength: 2000
                      description: What the param is for.
                    type:
                      type: string
                      enum:
                      - string
                      - integer
                      - number
                      - boolean
                      - date
                      - list
                      - object
                      description: "Default: string. A date is written 2026-01-31."
                    default:
                      description: The value when the run and valueFrom give none.
                      x-kubernetes-preserve-unknown-fields: true
                    enum:
                      minItems: 1
                      maxItems: 1000
                      type: array
                      description: The allowed values; for a list, the allowed items.
                      items:
                        x-kubernetes-preserve-unknown-fields: true
                    valueFrom:
                      type: object
                      required:
                      - configMapKeyRef
                      description: Where to read the value when a run starts without one. A list or an object is written as JSON.
                      properties:
                        configMapKeyRef:
                          type: object
                          required:
                          - name
                          - key
                          description: One key of a ConfigMap.
                          properties:
                            name:
                              type: string
                              maxLength: 253
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: The ConfigMap, in the Pipeline's namespace.
                            optional:
                              type: boolean
                              description: Go on without it if it is missing.
                            key:
                              type: string
                              minLength: 1
                              maxLength: 253
                              description: The key to read.
              schedule:
                type: object
                x-kubernetes-validations:
                - rule: "(has(self.cron) ? 1 : 0) + (has(self.every) ? 1 : 0) + (has(self.manual) ? 1 : 0) <= 1"
                  message: set at most one of cron, every, manual
                - rule: has(self.manual) != (has(self.cron) || has(self.every) || has(self.assets))
                  message: set cron, every or assets, or else manual
                description: When to run. Without one, each apply that changes the tasks runs them.
                properties:
                  cron:
                    type: string
                    maxLength: 200
                    description: Five fields, or a preset such as @daily or @once.
                  every:
                    type: string
                    maxLength: 32
                    pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    description: A fixed length of time, counted from start or else from midnight UTC.
                  manual:
                    type: boolean
                    enum:
                    - true
                    description: Run only when asked.
                  assets:
                    type: object
                    minProperties: 1
                    description: Run when these Assets are updated, besides any cron or every.
                    properties:
                      all:
                        minItems: 1
                        maxItems: 64
                        type: array
                        description: Each of these must have been updated.
                        items:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      any:
                        minItems: 1
                        maxItems: 64
                        type: array
                        description: At least one of these must have been updated.
                        items:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  timeZone:
                    type: string
                    maxLength: 64
                    description: "Of cron, start, end and ds, such as Europe/Berlin. Default: UTC."
                  start:
                    type: string
                    maxLength: 40
                    pattern: ^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$
                    description: No interval starts before this.
                  end:
                    type: string
                    maxLength: 40
                    pattern: ^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$
                    description: No interval starts after this day or moment.
                  catchup:
                    type: string
                    enum:
                    - None
                    - Latest
                    - All
                    description: "Which intervals to run of those that ended before an apply or during a pause. Default: None."
              paused:
                type: boolean
                description: Start no run by itself. Runs under way and runs made by hand go on.
              maxActiveRuns:
                type: integer
                minimum: 1
                maximum: 1000
                description: "How many runs may be active, backfills aside. Default: 1 with cron, every or assets; else any number."
              overlap:
                type: string
                enum:
                - Queue
                - Skip
                - Replace
                description: "What an interval does that ends while maxActiveRuns are active. Default: Queue."
              maxActiveTasks:
                type: integer
                minimum: 1
                maximum: 1000
                description: "How many Pods a run may have. Default: 200."
              defaults:
                type: object
                description: Settings for every task. A task's own are laid over them.
                properties:
                  retry:
                    type: object
                    description: What to do when an attempt fails.
                    properties:
                      limit:
                        type: integer
                        minimum: 0
                        maximum: 100
                        description: "Retries after the first attempt. Default: 0."
                      delay:
                        type: string
                        maxLength: 32
                        pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        description: "The wait before the first retry. Default: 10s."
                      factor:
                        type: number
                        minimum: 1
                        maximum: 100
                        description: "Each wait is this many times the one before. Default: 1."
                      maxDelay:
                        type: string
                        maxLength: 32
                        pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        description: "The longest wait. Default: 1d, or delay if that is longer."
                      jitter:
                        type: string
                        pattern: ^\d{1,4}(\.\d{1,4})?%$
                        description: "Shorten each wait by up to this share, at random, such as 20%. Default: 0%."
                      rules:
                        maxItems: 16
                        type: array
                        description: Other values for some failures. The first rule that matches applies, and has a count of its own.
                        items:
                          type: object
                          properties:
                            classes:
                              minItems: 1
                              maxItems: 5
                              type: array
                              description: The error classes that it is for.
                              items:
                                type: string
                                enum:
                                - Transient
                                - RateLimited
                                - Permanent
                                - BadData
                                - Infrastructure
                            exitCodes:
                              minItems: 1
                              maxItems: 32
                              type: array
                              description: The exit codes that it is for.
                              items:
                                type: integer
                                minimum: 1
                                maximum: 255
                            limit:
                              type: integer
                              minimum: 0
                              maximum: 100
                              description: "Retries after the first attempt. Default: 0."
                            delay:
                              type: string
                              maxLength: 32
                              pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              description: "The wait before the first retry. Default: 10s."
                            factor:
                              type: number
                              minimum: 1
                              maximum: 100
                              description: "Each wait is this many times the one before. Default: 1."
                            maxDelay:
                              type: string
                              maxLength: 32
                              pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              description: "The longest wait. Default: 1d, or delay if that is longer."
                            jitter:
                              type: string
                              pattern: ^\d{1,4}(\.\d{1,4})?%$
                              description: "Shorten each wait by up to this share, at random, such as 20%. Default: 0%."
                      memory:
                        type: object
                        required:
                        - max
                        description: Multiplies the memory limit and request after each out-of-memory kill.
                        properties:
                          factor:
                            type: number
                            minimum: 1
                            maximum: 16
                            description: "Default: 2."
                          max:
                            description: The most that a retry may get.
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                  timeout:
                    type: string
                    maxLength: 32
                    pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    description: The longest that an attempt may run, or a sensor or an approval wait.
                  startTimeout:
                    type: string
                    maxLength: 32
                    pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    description: "The longest that a Pod may take to be scheduled and start. Default: 15m."
                  pool:
                    type: string
                    maxLength: 63
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: The Pool whose slots each attempt holds.
                  poolSlots:
                    type: integer
                    minimum: 1
                    maximum: 10000
                    description: "How many slots. Default: 1."
                  priority:
                    type: integer
                    minimum: -1000
                    maximum: 1000
                    description: "Higher goes first in the Pool. Default: 0."
                  connections:
                    maxItems: 16
                    type: array
                    description: Connections that a script uses. It gets them as variables, and shares their circuit breakers.
                    items:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  env:
                    maxItems: 200
                    type: array
                    x-kubernetes-list-type: map
                    x-kubernetes-list-map-keys:
                    - name
                    description: "Environment variables: the way to hand values to a script."
                    items:
                      type: object
                      required:
                      - name
                      allOf:
                      - not:
                          required:
                          - value
                          - valueFrom
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                          description: The variable's name. Names that start with LEAT_ are reserved.
                        value:
                          description: The value, which may hold templates. Text is passed as it is, anything else as JSON.
                          x-kubernetes-preserve-unknown-fields: true
                        valueFrom:
                          type: object
                          minProperties: 1
                          maxProperties: 1
                          description: Where to read the value when the attempt starts.
                          properties:
                            secretKeyRef:
                              type: object
                              required:
                              - name
                              - key
                              description: One key of a Secret.
                              properties:
                                name:
                                  type: string
                                  maxLength: 253
                                  pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                  description: The Secret, in the Pipeline's namespace.
                                optional:
                                  type: boolean
                                  description: Go on without it if it is missing.
                                key:
                                  type: string
                                  minLength: 1
                                  maxLength: 253
                                  description: The key to read.
                            configMapKeyRef:
                              type: object
                              required:
                              - name
                              - key
                              description: One key of a ConfigMap.
                              properties:
                                name:
                                  type: string
                                  maxLength: 253
                                  pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                  description: The ConfigMap, in the Pipeline's namespace.
                                optional:
                                  type: boolean
                                  description: Go on without it if it is missing.
                                key:
                                  type: string
                                  minLength: 1
                                  maxLength: 253
                                  description: The key to read.
                  envFrom:
                    maxItems: 32
                    type: array
                    description: Whole Secrets and ConfigMaps as environment variables.
                    items:
                      type: object
                      x-kubernetes-validations:
                      - rule: "(has(self.secretRef) ? 1 : 0) + (has(self.configMapRef) ? 1 : 0) == 1"
                        message: set exactly one of secretRef, configMapRef
                      properties:
                        secretRef:
                          type: object
                          required:
                          - name
                          description: Every key of a Secret.
                          properties:
                            name:
                              type: string
                              maxLength: 253
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: The Secret, in the Pipeline's namespace.
                            optional:
                              type: boolean
                              description: Go on without it if it is missing.
                        configMapRef:
                          type: object
                          required:
                          - name
                          description: Every key of a ConfigMap.
                          properties:
                            name:
                              type: string
                              maxLength: 253
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: The ConfigMap, in the Pipeline's namespace.
                            optional:
                              type: boolean
                              description: Go on without it if it is missing.
                        prefix:
                          type: string
                          maxLength: 253
                          pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                          description: Put before each key.
                  image:
                    type: string
                    minLength: 1
                    description: "The runner image: Leat's, or one built from it. Default: the operator's."
                  imagePullPolicy:
                    type: string
                    enum:
                    - Always
                    - IfNotPresent
                    - Never
                    description: When the node pulls the image.
                  imagePullSecrets:
                    maxItems: 16
                    type: array
                    x-kubernetes-list-type: map
                    x-kubernetes-list-map-keys:
                    - name
                    description: Secrets with registry credentials.
                    items:
                      type: object
                      required:
                      - name
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: The Secret's name.
                  resources:
                    type: object
                    description: CPU, memory, GPUs and other resources of the container.
                    properties:
                      requests:
                        type: object
                        description: "What the scheduler reserves, such as cpu: 500m."
                        additionalProperties:
                          x-kubernetes-int-or-string: true
                          pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                      limits:
                        type: object
                        description: "The most it may use, such as memory: 1Gi or nvidia.com/gpu: 1."
                        additionalProperties:
                          x-kubernetes-int-or-string: true
                          pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                  serviceAccountName:
                    type: string
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: The Pod's identity. A Pod gets an API token only when this is set.
                  priorityClassName:
                    type: string
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: The Pod's PriorityClass.
                  nodeSelector:
                    type: object
                    description: Labels that the node must have.
                    additionalProperties:
                      type: string
                  tolerations:
                    maxItems: 64
                    type: array
                    description: As in a Pod's spec.tolerations.
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                  affinity:
                    type: object
                    description: As in a Pod's spec.affinity.
                    x-kubernetes-preserve-unknown-fields: true
                  volumes:
                    maxItems: 64
                    type: array
                    x-kubernetes-list-type: map
                    x-kubernetes-list-map-keys:
                    - name
                    description: As in a Pod's spec.volumes.
                    items:
                      type: object
                      required:
                      - name
                      properties:
                        name:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          description: The name that volumeMounts uses.
                      x-kubernetes-preserve-unknown-fields: true
                  volumeMounts:
                    maxItems: 64
                    type: array
                    description: As in a container's volumeMounts.
                    items:
                      type: object
                      required:
                      - name
                      - mountPath
                      properties:
                        name:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          description: One of the volumes.
                        mountPath:
                          type: string
                          minLength: 1
                          description: Where it appears in the container.
                      x-kubernetes-preserve-unknown-fields: true
                  labels:
                    type: object
                    description: Labels for the Job and its Pod.
                    additionalProperties:
                      type: string
                  annotations:
                    type: object
                    description: Annotations for the Job and its Pod.
                    additionalProperties:
                      type: string
                  securityContext:
                    type: object
                    description: As in a container's securityContext; laid over the restricted defaults.
                    x-kubernetes-preserve-unknown-fields: true
                  podSecurityContext:
                    type: object
                    description: As in a Pod's securityContext; laid over the restricted defaults.
                    x-kubernetes-preserve-unknown-fields: true
              groups:
                maxItems: 500
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
                description: Groups that have a parent, dependencies or a forEach.
                items:
                  type: object
                  required:
                  - name
                  properties:
                    name:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      description: Unique among tasks and groups.
                    description:
                      type: string
                      maxLength: 2000
                      description: What it is for.
                    group:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      description: The group that it is in.
                    dependsOn:
                      maxItems: 2000
                      type: array
                      description: The tasks and groups that come before it.
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    edgeLabels:
                      type: object
                      description: Text for the graph's edges, by the name in dependsOn.
                      additionalProperties:
                        type: string
                        maxLength: 100
                    forEach:
                      description: A list, or a template giving one, to run once for each item. A map of lists gives every combination.
                      x-kubernetes-preserve-unknown-fields: true
                    mapping:
                      type: object
                      description: How the items of forEach run.
                      properties:
                        maxActive:
                          type: integer
                          minimum: 1
                          description: How many items may be under way at once.
                        perPod:
                          type: integer
                          minimum: 1
                          maximum: 100
                          description: "How many items one Pod runs, one after another. Default: 1."
                        tolerance:
                          type: string
                          pattern: ^\d{1,4}(\.\d{1,4})?%$
                          description: "The share of items that may fail, such as 1%. Default: 0%."
              tasks:
                minItems: 1
                maxItems: 2000
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
                description: The work, ordered by dependsOn.
                items:
                  type: object
                  required:
                  - name
                  x-kubernetes-validations:
                  - rule: "(has(self.shell) ? 1 : 0) + (has(self.python) ? 1 : 0) + (has(self.node) ? 1 : 0) + (has(self.container) ? 1 : 0) + (has(self.etl) ? 1 : 0) + (has(self.sql) ? 1 : 0) + (has(self.http) ? 1 : 0) + (has(self.notify) ? 1 : 0) + (has(self.resource) ? 1 : 0) + (has(self.sensor) ? 1 : 0) + (has(self.pipeline) ? 1 : 0) + (has(self.approval) ? 1 : 0) <= 1"
                    message: set at most one of shell, python, node, container, etl, sql, http, notify, resource, sensor, pipeline, approval
                  - rule: "!has(self.container) || !has(self.image)"
                    message: a container task names its image in container.image; remove image
                  allOf:
                  - not:
                      required:
                      - branch
                      - shell
                  - not:
                      required:
                      - branch
                      - python
                  - not:
                      required:
                      - branch
                      - node
                  - not:
                      required:
                      - branch
                      - container
                  - not:
                      required:
                      - branch
                      - etl
                  - not:
                      required:
                      - branch
                      - sql
                  - not:
                      required:
                      - branch
                      - http
                  - not:
                      required:
                      - branch
                      - notify
                  - not:
                      required:
                      - branch
                      - resource
                  - not:
                      required:
                      - branch
                      - sensor
                  - not:
                      required:
                      - branch
                      - pipeline
                  - not:
                      required:
                      - branch
                      - approval
                  - not:
                      required:
                      - branch
                      - forEach
                  properties:
                    name:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      description: Unique in the Pipeline.
                    description:
                      type: string
                      maxLength: 2000
                      description: What it is for.
                    group:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      description: The group that it is in.
                    dependsOn:
                      maxItems: 2000
                      type: array
                      description: The tasks and groups that come before it.
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    edgeLabels:
                      type: object
                      description: Text for the graph's edges, by the name in dependsOn.
                      additionalProperties:
                        type: string
                        maxLength: 100
                    forEach:
                      description: A list, or a template giving one, to run once for each item. A map of lists gives every combination.
                      x-kubernetes-preserve-unknown-fields: true
                    mapping:
                      type: object
                      description: How the items of forEach run.
                      properties:
                        maxActive:
                          type: integer
                          minimum: 1
                          description: How many items may be under way at once.
                        perPod:
                          type: integer
                          minimum: 1
                          maximum: 100
                          description: "How many items one Pod runs, one after another. Default: 1."
                        tolerance:
                          type: string
                          pattern: ^\d{1,4}(\.\d{1,4})?%$
                          description: "The share of items that may fail, such as 1%. Default: 0%."
                    triggerRule:
                      type: string
                      enum:
                      - AllSuccess
                      - AllFailed
                      - AllDone
                      - AllDoneMinOneSuccess
                      - OneSuccess
                      - OneFailed
                      - OneDone
                      - NoneFailed
                      - NoneSkipped
                      - NoneFailedMinOneSuccess
                      - AllSkipped
                      - Always
                      description: "How dependsOn must end, as in Airflow. Default: AllSuccess."
                    when:
                      description: A template giving true or false. The task is skipped on false.
                      x-kubernetes-preserve-unknown-fields: true
                    latestOnly:
                      type: boolean
                      description: Skip it unless the run is for the latest interval.
                    dependsOnPast:
                      type: boolean
                      description: Wait for its own success in the previous interval.
                    deadline:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                      description: How long after the run was due it should have ended. Handlers are told.
                    updates:
                      maxItems: 32
                      type: array
                      description: The Assets that it updates when it succeeds.
                      items:
                        type: string
                    cache:
                      type: object
                      required:
                      - key
                      description: Reuse the outputs of an earlier run with the same key.
                      properties:
                        key:
                          description: What the result depends on, besides the task's own fields.
                          x-kubernetes-preserve-unknown-fields: true
                        maxAge:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                          description: "How old a result may be. Default: any age."
                    shell:
                      type: string
                      minLength: 1
                      maxLength: 100000
                      description: A Bash script, run with -e and -o pipefail. Exit 0 succeeds, 99 skips, any other fails.
                    python:
                      type: string
                      minLength: 1
                      maxLength: 100000
                      description: A Python 3 script, with the same exit codes as shell.
                    node:
                      type: string
                      minLength: 1
                      maxLength: 100000
                      description: A JavaScript module, with the same exit codes as shell.
                    container:
                      type: object
                      required:
                      - image
                      description: Runs any image, with the same exit codes as shell.
                      properties:
                        image:
                          type: string
                          minLength: 1
                          description: Any image. It needs nothing of Leat's inside.
                        command:
                          maxItems: 256
                          type: array
                          description: Replaces the image's entrypoint. No shell is involved.
                          items:
                            type: string
                        args:
                          maxItems: 1024
                          type: array
                          description: Replaces the image's arguments.
                          items:
                            type: string
                        workingDir:
                          type: string
                          minLength: 1
                          description: "Default: the image's own. The workspace is at /workspace."
                    etl:
                      type: object
                      required:
                      - from
                      description: Moves, checks and transforms rows.
                      properties:
                        from:
                          type: object
                          oneOf:
                          - anyOf:
                            - required:
                              - path
                            - required:
                              - connection
                          - anyOf:
                            - required:
                              - task
                          - anyOf:
                            - required:
                              - rows
                          description: Where the rows come from.
                          properties:
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: A Connection to read from.
                            path:
                              type: string
                              minLength: 1
                              description: A file, a glob or a folder. gzip, zstd and zip are unpacked.
                            task:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                              description: "An upstream etl task whose rows to read: all items' rows, if it is mapped."
                            rows:
                              description: The rows themselves, as a list of objects.
                              x-kubernetes-preserve-unknown-fields: true
                            table:
                              type: string
                              minLength: 1
                              description: A table of the connection, or of the SQLite database at path.
                            query:
                              type: string
                              minLength: 1
                              description: A query on the connection, or on the SQLite database at path.
                            split:
                              type: object
                              required:
                              - part
                              - of
                              description: Read one part of a connection's table or query, or of a path's files.
                              properties:
                                by:
                                  type: string
                                  minLength: 1
                                  description: "For a table: a column whose values never change."
                                part:
                                  description: From 0, such as {{ item }}.
                                  x-kubernetes-int-or-string: true
                                  pattern: ^\{\{.*\}\}$
                                of:
                                  description: How many parts there are.
                                  x-kubernetes-int-or-string: true
                                  pattern: ^\{\{.*\}\}$
                                between:
                                  minItems: 2
                                  maxItems: 2
                                  type: array
                                  description: "A low and a high number or time, to cut into key ranges. Default: parts by hash."
                                  items:
                                    type: string
                            format:
                              type: string
                              enum:
                              - csv
                              - tsv
                              - json
                              - ndjson
                              - parquet
                              - xlsx
                              description: "Default: by the file's extension."
                            entry:
                              type: string
                              minLength: 1
                              description: The files to read in a zip archive, as a name or a glob.
                            maxUnpackedSize:
                              type: string
                              pattern: ^[1-9][0-9]{0,5}[MGT]i$
                              description: "The most that its archives may unpack to. Default: 256Mi plus 200 times their size."
                            fileColumn:
                              type: string
                              minLength: 1
                              description: Adds a column of this name with each row's file.
                            http:
                              type: object
                              description: For a URL or an http Connection.
                              properties:
                                params:
                                  type: object
                                  description: Query parameters.
                                  additionalProperties:
                                    type: string
                                headers:
                                  type: object
                                  description: Headers.
                                  additionalProperties:
                                    type: string
                                body:
                                  description: Makes it a POST.
                                  x-kubernetes-preserve-unknown-fields: true
                                paging:
                                  type: object
                                  description: "Has by: Page, Offset, Cursor, NextLink or LinkHeader."
                                  x-kubernetes-preserve-unknown-fields: true
                                since:
                                  type: object
                                  description: Sends the watermark as param.
                                  x-kubernetes-preserve-unknown-fields: true
                            kafka:
                              type: object
                              required:
                              - topic
                              description: For a kafka Connection.
                              properties:
                                topic:
                                  type: string
                                  minLength: 1
                                  description: The topic.
                                group:
                                  type: string
                                  minLength: 1
                                  description: "Default: one for this task."
                                start:
                                  type: string
                                  enum:
                                  - Earliest
                                  - Latest
                                  description: "For a new group. Default: Earliest."
                                maxMessages:
                                  description: The most in one run.
                                  x-kubernetes-int-or-string: true
                                  pattern: ^\{\{.*\}\}$
                                valueAs:
                                  type: string
                                  enum:
                                  - Json
                                  - Text
                                  - Bytes
                                  description: "Default: Json."
                                metadata:
                                  type: boolean
                                  description: Add columns for key and offset.
                            delimiter:
                              type: string
                              pattern: ^[^\r\n]$
                              description: "CSV: what separates fields. Default: detected."
                            quote:
                              type: string
                              pattern: ^[!-~]?$
                              description: 'CSV: the quote, or empty for none. Default: ".'
                            escape:
                              type: string
                              pattern: ^[!-~]$
                              description: "CSV: what precedes a quote inside quotes. Default: another quote."
                            decimal:
                              type: string
                              enum:
                              - Point
                              - Comma
                              description: "CSV: 1,234.5 or 1.234,5. Default: detected."
                            header:
                              type: boolean
                              description: "Whether the first row names the columns. Default: true."
                            skipLines:
                              type: integer
                              minimum: 0
                              maximum: 10000
                              description: "Lines above the table. Default: detected."
                            nulls:
                              maxItems: 32
                              type: array
                              description: Unquoted values that mean null, besides the empty one.
                              items:
                                type: string
                            encoding:
                              type: string
                              minLength: 1
                              description: "Such as windows-1252. Default: detected."
                            columns:
                              maxItems: 1000
                              type: array
                              description: Types for some columns; with no header, all columns in order.
                              items:
                                type: object
                                required:
                                - name
                                properties:
                                  name:
                                    type: string
                                    minLength: 1
                                    description: Its name.
                                  type:
                                    type: string
                                    description: "Such as VARCHAR, BIGINT, DECIMAL(18,2) or DATE. Default: by its values."
                                  format:
                                    type: string
                                    minLength: 1
                                    description: How a date or time is written, such as %d/%m/%Y.
                            dateOrder:
                              type: string
                              enum:
                              - DayFirst
                              - MonthFirst
                              description: How to read dates such as 01/02/2026.
                            onMalformed:
                              type: string
                              enum:
                              - Fail
                              - Quarantine
                              description: "For a row that cannot be read. Default: Fail."
                            rowsAt:
                              type: string
                              minLength: 1
                              description: "JSON: the key of the rows, such as result.items. Default: detected."
                            sheet:
                              type: string
                              minLength: 1
                              description: "Excel: the sheet to read. Default: the first."
                        incremental:
                          type: object
                          x-kubernetes-validations:
                          - rule: "(has(self.cursor) ? 1 : 0) + (has(self.files) ? 1 : 0) == 1"
                            message: set exactly one of cursor, files
                          description: Read only what is new in from since the last success.
                          properties:
                            cursor:
                              type: string
                              minLength: 1
                              description: A column of from, or an expression, that rises as rows are added or changed.
                            key:
                              minItems: 1
                              maxItems: 32
                              type: array
                              description: "Columns that tell apart rows with the same cursor value. Default: all."
                              items:
                                type: string
                                minLength: 1
                            start:
                              type: string
                              minLength: 1
                              description: The lowest cursor value of the first load.
                            lookback:
                              type: string
                              maxLength: 32
                              pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              description: Read again this far behind a time watermark, for late rows.
                            lookbackBy:
                              description: Read again this far behind a numeric watermark.
                              x-kubernetes-int-or-string: true
                              pattern: ^\{\{.*\}\}$
                            files:
                              type: string
                              enum:
                              - New
                              - NewOrChanged
                              description: Read only these files of from.
                            onFullRefresh:
                              type: string
                              enum:
                              - Replace
                              - Append
                              description: "What a full refresh does to Append sinks. Default: Replace; a mapped task must say."
                        with:
                          maxItems: 16
                          type: array
                          x-kubernetes-list-type: map
                          x-kubernetes-list-map-keys:
                          - name
                          description: Further sources, for joins, checks and subqueries.
                          items:
                            type: object
                            required:
                            - name
                            oneOf:
                            - anyOf:
                              - required:
                                - path
                              - required:
                                - connection
                            - anyOf:
                              - required:
                                - task
                            - anyOf:
                              - required:
                                - rows
                            properties:
                              connection:
                                type: string
                                maxLength: 63
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: A Connection to read from.
                              path:
                                type: string
                                minLength: 1
                                description: A file, a glob or a folder. gzip, zstd and zip are unpacked.
                              task:
                                type: string
                                maxLength: 63
                                pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                description: "An upstream etl task whose rows to read: all items' rows, if it is mapped."
                              rows:
                                description: The rows themselves, as a list of objects.
                                x-kubernetes-preserve-unknown-fields: true
                              table:
                                type: string
                                minLength: 1
                                description: A table of the connection, or of the SQLite database at path.
                              query:
                                type: string
                                minLength: 1
                                description: A query on the connection, or on the SQLite database at path.
                              split:
                                type: object
                                required:
                                - part
                                - of
                                description: Read one part of a connection's table or query, or of a path's files.
                                properties:
                                  by:
                                    type: string
                                    minLength: 1
                                    description: "For a table: a column whose values never change."
                                  part:
                                    description: From 0, such as {{ item }}.
                                    x-kubernetes-int-or-string: true
                                    pattern: ^\{\{.*\}\}$
                                  of:
                                    description: How many parts there are.
                                    x-kubernetes-int-or-string: true
                                    pattern: ^\{\{.*\}\}$
                                  between:
                                    minItems: 2
                                    maxItems: 2
                                    type: array
                                    description: "A low and a high number or time, to cut into key ranges. Default: parts by hash."
                                    items:
                                      type: string
                              format:
                                type: string
                                enum:
                                - csv
                                - tsv
                                - json
                                - ndjson
                                - parquet
                                - xlsx
                                description: "Default: by the file's extension."
                              entry:
                                type: string
                                minLength: 1
                                description: The files to read in a zip archive, as a name or a glob.
                              maxUnpackedSize:
                                type: string
                                pattern: ^[1-9][0-9]{0,5}[MGT]i$
                                description: "The most that its archives may unpack to. Default: 256Mi plus 200 times their size."
                              fileColumn:
                                type: string
                                minLength: 1
                                description: Adds a column of this name with each row's file.
                              http:
                                type: object
                                description: For a URL or an http Connection.
                                x-kubernetes-preserve-unknown-fields: true
                              kafka:
                                type: object
                                description: For a kafka Connection.
                                x-kubernetes-preserve-unknown-fields: true
                              delimiter:
                                type: string
                                pattern: ^[^\r\n]$
                                description: "CSV: what separates fields. Default: detected."
                              quote:
                                type: string
                                pattern: ^[!-~]?$
                                description: 'CSV: the quote, or empty for none. Default: ".'
                              escape:
                                type: string
                                pattern: ^[!-~]$
                                description: "CSV: what precedes a quote inside quotes. Default: another quote."
                              decimal:
                                type: string
                                enum:
                                - Point
                                - Comma
                                description: "CSV: 1,234.5 or 1.234,5. Default: detected."
                              header:
                                type: boolean
                                description: "Whether the first row names the columns. Default: true."
                              skipLines:
                                type: integer
                                minimum: 0
                                maximum: 10000
                                description: "Lines above the table. Default: detected."
                              nulls:
                                maxItems: 32
                                type: array
                                description: Unquoted values that mean null, besides the empty one.
                                items:
                                  type: string
                              encoding:
                                type: string
                                minLength: 1
                                description: "Such as windows-1252. Default: detected."
                              columns:
                                maxItems: 1000
                                type: array
                                description: Types for some columns; with no header, all columns in order.
                                items:
                                  type: object
                                  required:
                                  - name
                                  properties:
                                    name:
                                      type: string
                                      minLength: 1
                                      description: Its name.
                                    type:
                                      type: string
                                      description: "Such as VARCHAR, BIGINT, DECIMAL(18,2) or DATE. Default: by its values."
                                    format:
                                      type: string
                                      minLength: 1
                                      description: How a date or time is written, such as %d/%m/%Y.
                              dateOrder:
                                type: string
                                enum:
                                - DayFirst
                                - MonthFirst
                                description: How to read dates such as 01/02/2026.
                              onMalformed:
                                type: string
                                enum:
                                - Fail
                                - Quarantine
                                description: "For a row that cannot be read. Default: Fail."
                              rowsAt:
                                type: string
                                minLength: 1
                                description: "JSON: the key of the rows, such as result.items. Default: detected."
                              sheet:
                                type: string
                                minLength: 1
                                description: "Excel: the sheet to read. Default: the first."
                              name:
                                type: string
                                maxLength: 63
                                pattern: ^[A-Za-z][A-Za-z0-9_]*$
                                description: What steps call this source.
                        steps:
                          maxItems: 100
                          type: array
                          description: What to do with the rows, in order. Expressions are DuckDB SQL.
                          items:
                            type: object
                            minProperties: 1
                            maxProperties: 1
                            properties:
                              check:
                                type: object
                                oneOf:
                                - required:
                                  - required
                                - required:
                                  - type
                                - required:
                                  - range
                                - required:
                                  - allowed
                                - required:
                                  - pattern
                                - required:
                                  - unique
                                - required:
                                  - references
                                - required:
                                  - condition
                                - required:
                                  - nullRate
                                - required:
                                  - rowCount
                                - required:
                                  - freshness
                                - required:
                                  - volume
                                description: Tests the rows against one rule.
                                properties:
                                  name:
                                    type: string
                                    maxLength: 63
                                    pattern: ^[A-Za-z][A-Za-z0-9_]*$
                                    description: "Its key in the output checks. Default: COLUMN_RULE, such as id_required."
                                  column:
                                    type: string
                                    minLength: 1
                                    description: The column to check.
                                  columns:
                                    minItems: 1
                                    maxItems: 32
                                    type: array
                                    description: Several columns, for required and unique.
                                    items:
                                      type: string
                                      minLength: 1
                                  required:
                                    type: boolean
                                    enum:
                                    - true
                                    description: The value must not be null.
                                  type:
                                    type: string
                                    description: The value must fit this type exactly, such as BIGINT or DATE.
                                  range:
                                    type: object
                                    description: The value must lie within these limits.
                                    properties:
                                      min:
                                        description: The least.
                                        x-kubernetes-preserve-unknown-fields: true
                                      max:
                                        description: The most.
                                        x-kubernetes-preserve-unknown-fields: true
                                  allowed:
                                    description: The value must be in this list.
                                    x-kubernetes-preserve-unknown-fields: true
                                  pattern:
                                    type: string
                                    minLength: 1
                                    description: The whole value must match this regular expression.
                                  unique:
                                    type: boolean
                                    enum:
                                    - true
                                    description: No earlier row may have the same value.
                                  references:
                                    type: string
                                    maxLength: 512
                                    pattern: ^[A-Za-z][A-Za-z0-9_]*\..+$
                                    description: The value must occur in NAME.COLUMN, where NAME is a source in with.
                                  condition:
                                    type: string
                                    minLength: 1
                                    description: This SQL must be true for the row.
                                  nullRate:
                                    type: string
                                    pattern: ^\d{1,4}(\.\d{1,4})?%$
                                    description: The largest share of nulls, such as 5%.
                                  rowCount:
                                    type: object
                                    description: Limits for the number of rows.
                                    properties:
                                      min:
                                        description: The least.
                                        x-kubernetes-int-or-string: true
                                        pattern: ^\{\{.*\}\}$
                                      max:
                                        description: The most.
                                        x-kubernetes-int-or-string: true
                                        pattern: ^\{\{.*\}\}$
                                  freshness:
                                    type: object
                                    required:
                                    - within
                                    description: The newest value must be recent.
                                    properties:
                                      within:
                                        type: string
                                        maxLength: 32
                                        pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                                        description: Its greatest age.
                                      of:
                                        type: string
                                        minLength: 1
                                        description: "The time to measure from. Default: now."
                                  volume:
                                    type: object
                                    required:
                                    - within
                                    description: The number of rows must be near the median of recent runs.
                                    properties:
                                      within:
                                        type: string
                                        pattern: ^\d{1,4}(\.\d{1,4})?%$
                                        description: How far it may differ, such as 50%.
                                      runs:
                                        type: integer
                                        minimum: 1
                                        maximum: 100
                                        description: "How many runs to remember. Default: 7."
                                  onFailure:
                                    type: string
                                    enum:
                                    - Fail
                                    - Warn
                                    - Drop
                                    - Quarantine
                                    description: "What to do about bad rows. Default: Fail, which writes nothing."
                                  tolerance:
                                    type: string
                                    pattern: ^\d{1,4}(\.\d{1,4})?%$
                                    description: The share of bad rows to put up with, such as 1%.
                                  samples:
                                    type: integer
                                    minimum: 0
                                    maximum: 10
                                    description: "How many bad rows to show. Default: 3."
                              select:
                                minItems: 1
                                maxItems: 1000
                                type: array
                                description: "The columns to keep, in order: each a name or `expression AS name`."
                                items:
                                  type: string
                                  minLength: 1
                              derive:
                                minItems: 1
                                maxItems: 100
                                type: array
                                description: "Columns to add or replace: each `expression AS name`."
                                items:
                                  type: string
                                  minLength: 1
                              filter:
                                type: string
                                minLength: 1
                                description: Keeps the rows for which this SQL condition is true.
                              cast:
                                minItems: 1
                                maxItems: 1000
                                type: array
                                description: Changes the types of columns, and never a value.
                                items:
                                  type: object
                                  required:
                                  - column
                                  - type
                                  properties:
                                    column:
                                      type: string
                                      minLength: 1
                                      description: The column.
                                    type:
                                      type: string
                                      description: Such as BIGINT, DECIMAL(18,2) or DATE.
                                    format:
                                      type: string
                                      minLength: 1
                                      description: How a date or time is written, such as %d/%m/%Y.
                                    safe:
                                      type: boolean
                                      description: "A value that does not fit becomes null and is counted. Default: it fails."
                              mask:
                                minItems: 1
                                maxItems: 1000
                                type: array
                                description: Hides the values of columns, by default as ****.
                                items:
                                  type: object
                                  required:
                                  - column
                                  properties:
                                    column:
                                      type: string
                                      minLength: 1
                                      description: The column.
                                    keepLast:
                                      type: integer
                                      minimum: 1
                                      maximum: 1000
                                      description: Leaves this many characters at the end.
                                    hash:
                                      type: object
                                      required:
                                      - saltEnv
                                      description: Gives the value's HMAC-SHA256.
                                      properties:
                                        saltEnv:
                                          type: string
                                          pattern: ^[A-Za-z_][A-Za-z0-9_]*$
                                          description: The variable in env that holds the secret salt.
                              flatten:
                                type: object
                                description: Makes an object's fields into columns, and a list's members into rows.
                                properties:
                                  column:
                                    type: string
                                    minLength: 1
                                    description: "Default: every column of objects."
                                  prefix:
                                    type: string
                                    description: "Put before each field's name. Default: COLUMN_."
                                  paths:
                                    minItems: 1
                                    maxItems: 1000
                                    type: array
                                    description: Adds only these values, as text.
                                    items:
                                      type: object
                                      required:
                                      - name
                                      - path
                                      properties:
                                        name:
                                          type: string
                                          minLength: 1
                                          description: The new column.
                                        path:
                                          type: string
                                          pattern: ^\$
                                          description: Such as $.items[0].sku.
                              bin:
                                type: object
                                required:
                                - column
                                description: Adds a column with the range that a number is in.
                                properties:
                                  column:
                                    type: string
                                    minLength: 1
                                    description: The column.
                                  name:
                                    type: string
                                    minLength: 1
                                    description: "The new column. Default: COLUMN_bin."
                                  width:
                                    type: number
                                    minimum: 0
                                    exclusiveMinimum: true
                                    description: Rounds down to a multiple of this.
                                  edges:
                                    minItems: 1
                                    maxItems: 200
                                    type: array
                                    description: The values at which a new bin starts.
                                    items:
                                      type: number
                                  labels:
                                    maxItems: 201
                                    type: array
                                    description: "The bins' names: one more than edges."
                                    items:
                                      type: string
                              dedupe:
                                type: object
                                description: Keeps one of the rows that are the same.
                                properties:
                                  by:
                                    minItems: 1
                                    maxItems: 32
                                    type: array
                                    description: "The columns that make rows the same. Default: all."
                                    items:
                                      type: string
                                      minLength: 1
                                  latestBy:
                                    type: string
                                    minLength: 1
                                    description: "Keeps the row with this column's highest value. Default: the first row."
                              join:
                                type: object
                                required:
                                - with
                                description: Matches rows with those of another source.
                                properties:
                                  with:
                                    type: string
                                    maxLength: 63
                                    pattern: ^[A-Za-z][A-Za-z0-9_]*$
                                    description: The name of a source in with.
                                  type:
                                    type: string
                                    enum:
                                    - Inner
                                    - Left
                                    - Right
                                    - Full
                                    - Semi
                                    - Anti
                                    - Cross
                                    - AsOf
                                    description: "Default: Inner."
                                  using:
                                    minItems: 1
                                    maxItems: 32
                                    type: array
                                    description: Columns that both sides have, and that must be equal.
                                    items:
                                      type: string
                                      minLength: 1
                                  condition:
                                    type: string
                                    minLength: 1
                                    description: What else a match needs, such as input.shop = shops.id.
                              union:
                                minItems: 1
                                maxItems: 16
                                type: array
                                description: Appends these sources in with, by column name.
                                items:
                                  type: string
                                  maxLength: 63
                                  pattern: ^[A-Za-z][A-Za-z0-9_]*$
                              aggregate:
                                type: object
                                required:
                                - values
                                description: Gives one row for each group.
                                properties:
                                  by:
                                    minItems: 1
                                    maxItems: 1000
                                    type: array
                                    description: "Columns or expressions to group by. Default: all rows are one group."
                                    items:
                                      type: string
                                      minLength: 1
                                  values:
                                    minItems: 1
                                    maxItems: 1000
                                    type: array
                                    description: What to compute for each group, such as count(*) AS orders.
                                    items:
                                      type: string
                                      minLength: 1
                              sort:
                                minItems: 1
                                maxItems: 1000
                                type: array
                                description: What to order by, such as `amount DESC`. Nulls come last.
                                items:
                                  type: string
                                  minLength: 1
                              limit:
                                description: Keeps this many rows from the start.
                                x-kubernetes-int-or-string: true
                                pattern: ^\{\{.*\}\}$
                              sql:
                                type: string
                                minLength: 1
                                description: Any query over input and the sources in with.
                              script:
                                type: object
                                description: Passes the rows through a function of your own.
                                properties:
                                  node:
                                    type: string
                                    minLength: 1
                                    maxLength: 100000
                                    description: JavaScript that defines function* transform(rows).
                                  python:
                                    type: string
                                    minLength: 1
                                    maxLength: 100000
                                    description: Python that defines the generator transform(rows).
                                  columns:
                                    maxItems: 1000
                                    type: array
                                    description: "Types for some columns of the result. Default: by their values."
                                    items:
                                      type: object
                                      required:
                                      - name
                                      - type
                                      properties:
                                        name:
                                          type: string
                                          minLength: 1
                                          description: Its name.
                                        type:
                                          type: string
                                          description: Such as BIGINT, DECIMAL(18,2) or DATE.
                        to:
                          maxItems: 16
                          type: array
                          description: Where the rows go. Later tasks can read them even with no sink.
                          items:
                            type: object
                            anyOf:
                            - required:
                              - path
                            - required:
                              - connection
                            properties:
                              connection:
                                type: string
                                maxLength: 63
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: A Connection to write to.
                              path:
                                type: string
                                minLength: 1
                                description: A file, or a folder with partitionBy or rowsPerFile.
                              table:
                                type: string
                                minLength: 1
                                description: A table of the connection, or of the SQLite database at path.
                              mode:
                                type: string
                                enum:
                                - Replace
                                - Append
                                - Merge
                                - FailIfExists
                                description: "What to do with rows already there. Default: Replace."
                              key:
                                minItems: 1
                                maxItems: 16
                                type: array
                                description: "Merge: the columns that identify a row."
                                items:
                                  type: string
                                  minLength: 1
                              newerBy:
                                type: string
                                minLength: 1
                                description: "Merge: replace a row only if this column is greater."
                              onDrift:
                                type: string
                                enum:
                                - Fail
                                - AddColumns
                                - Ignore
                                description: "When the columns differ from those already there. Default: Fail."
                              batchRows:
                                description: "Commit after this many rows. Default: all at once."
                                x-kubernetes-int-or-string: true
                                pattern: ^\{\{.*\}\}$
                              http:
                                type: object
                                description: For a URL or an http Connection.
                                properties:
                                  method:
                                    type: string
                                    enum:
                                    - POST
                                    - PUT
                                    - PATCH
                                    description: "Default: POST."
                                  params:
                                    type: object
                                    description: Query parameters.
                                    additionalProperties:
                                      type: string
                                  headers:
                                    type: object
                                    description: Headers.
                                    additionalProperties:
                                      type: string
                                  rowsAt:
                                    type: string
                                    minLength: 1
                                    description: A key to put the rows under.
                                  perRow:
                                    type: boolean
                                    description: Send each row alone, as an object.
                              kafka:
                                type: object
                                required:
                                - topic
                                description: For a kafka Connection.
                                properties:
                                  topic:
                                    type: string
                                    minLength: 1
                                    description: The topic.
                                  key:
                                    type: string
                                    minLength: 1
                                    description: Its column.
                                  value:
                                    type: string
                                    minLength: 1
                                    description: "Default: the row as JSON."
                                  partitions:
                                    type: integer
                                    minimum: 1
                                    description: For a topic that is missing.
                              format:
                                type: string
                                enum:
                                - csv
                                - tsv
                                - json
                                - ndjson
                                - parquet
                                - xlsx
                                description: "Default: by the extension, or parquet for a folder."
                              compression:
                                type: string
                                enum:
                                - None
                                - Gzip
                                - Zstd
                                - Snappy
                                - Lz4
                                - Brotli
                                description: "Default: by the extension, or Snappy for Parquet."
                              partitionBy:
                                minItems: 1
                                maxItems: 16
                                type: array
                                description: Writes a folder such as date=2026-01-01 for each value.
                                items:
                                  type: string
                                  minLength: 1
                              rowsPerFile:
                                description: Writes a folder of files with at most this many rows.
                                x-kubernetes-int-or-string: true
                                pattern: ^\{\{.*\}\}$
                              replacePartitions:
                                type: boolean
                                description: Replace only the partitions that get rows.
                              header:
                                type: boolean
                                description: "Whether to write the column names. Default: true."
                              delimiter:
                                type: string
                                pattern: ^[^\r\n]$
                                description: "CSV: what separates fields."
                              quote:
                                type: string
                                pattern: ^[!-~]?$
                                description: 'CSV: the quote, or empty for none. Default: ".'
                              nullAs:
                                type: string
                                maxLength: 32
                                description: "CSV: what to write for null. Default: nothing."
                              encoding:
                                type: string
                                minLength: 1
                                description: "CSV: such as windows-1252 or utf-8-bom. Default: utf-8."
                              escapeFormulas:
                                type: boolean
                                description: "CSV: put ' before text that a spreadsheet would run."
                              sheet:
                                type: string
                                minLength: 1
                                description: "Excel: the name of the sheet. Default: Sheet1."
                        ordered:
                          type: boolean
                          description: "Whether sinks get the rows in order. Default: those that have an order do."
                        quarantine:
                          type: object
                          description: Where rejected rows go, each with its reason.
                          anyOf:
                          - required:
                            - path
                          - required:
                            - connection
                          properties:
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: A Connection to write to.
                            path:
                              type: string
                              minLength: 1
                              description: A file, or a folder with partitionBy or rowsPerFile.
                            table:
                              type: string
                              minLength: 1
                              description: A table of the connection, or of the SQLite database at path.
                            mode:
                              type: string
                              enum:
                              - Replace
                              - Append
                              - Merge
                              - FailIfExists
                              description: "What to do with rows already there. Default: Replace."
                            key:
                              minItems: 1
                              maxItems: 16
                              type: array
                              description: "Merge: the columns that identify a row."
                              items:
                                type: string
                                minLength: 1
                            newerBy:
                              type: string
                              minLength: 1
                              description: "Merge: replace a row only if this column is greater."
                            onDrift:
                              type: string
                              enum:
                              - Fail
                              - AddColumns
                              - Ignore
                              description: "When the columns differ from those already there. Default: Fail."
                            batchRows:
                              description: "Commit after this many rows. Default: all at once."
                              x-kubernetes-int-or-string: true
                              pattern: ^\{\{.*\}\}$
                            http:
                              type: object
                              description: For a URL or an http Connection.
                              x-kubernetes-preserve-unknown-fields: true
                            kafka:
                              type: object
                              description: For a kafka Connection.
                              x-kubernetes-preserve-unknown-fields: true
                            format:
                              type: string
                              enum:
                              - csv
                              - tsv
                              - json
                              - ndjson
                              - parquet
                              - xlsx
                              description: "Default: by the extension, or parquet for a folder."
                            compression:
                              type: string
                              enum:
                              - None
                              - Gzip
                              - Zstd
                              - Snappy
                              - Lz4
                              - Brotli
                              description: "Default: by the extension, or Snappy for Parquet."
                            partitionBy:
                              minItems: 1
                              maxItems: 16
                              type: array
                              description: Writes a folder such as date=2026-01-01 for each value.
                              items:
                                type: string
                                minLength: 1
                            rowsPerFile:
                              description: Writes a folder of files with at most this many rows.
                              x-kubernetes-int-or-string: true
                              pattern: ^\{\{.*\}\}$
                            replacePartitions:
                              type: boolean
                              description: Replace only the partitions that get rows.
                            header:
                              type: boolean
                              description: "Whether to write the column names. Default: true."
                            delimiter:
                              type: string
                              pattern: ^[^\r\n]$
                              description: "CSV: what separates fields."
                            quote:
                              type: string
                              pattern: ^[!-~]?$
                              description: 'CSV: the quote, or empty for none. Default: ".'
                            nullAs:
                              type: string
                              maxLength: 32
                              description: "CSV: what to write for null. Default: nothing."
                            encoding:
                              type: string
                              minLength: 1
                              description: "CSV: such as windows-1252 or utf-8-bom. Default: utf-8."
                            escapeFormulas:
                              type: boolean
                              description: "CSV: put ' before text that a spreadsheet would run."
                            sheet:
                              type: string
                              minLength: 1
                              description: "Excel: the name of the sheet. Default: Sheet1."
                    sql:
                      type: object
                      required:
                      - statements
                      description: Runs statements on a database, in one transaction.
                      properties:
                        path:
                          type: string
                          minLength: 1
                          description: A SQLite or DuckDB file. It is made if missing.
                        connection:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: A database's Connection, in place of path.
                        engine:
                          type: string
                          enum:
                          - SQLite
                          - DuckDB
                          description: "Default: by the file's content, or else its extension."
                        statements:
                          minItems: 1
                          maxItems: 100
                          type: array
                          description: Run in order, in one transaction. Templates are bound values.
                          items:
                            type: string
                            minLength: 1
                        result:
                          type: string
                          enum:
                          - Row
                          - Rows
                          description: "Outputs from the last statement: the columns of its one row, or a list in rows. Default: none."
                    http:
                      type: object
                      description: Makes one HTTP request.
                      properties:
                        url:
                          type: string
                          minLength: 1
                          description: Where to send it.
                        connection:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: An http Connection, in place of url.
                        path:
                          type: string
                          minLength: 1
                          description: Added to the Connection's URL.
                        method:
                          type: string
                          enum:
                          - GET
                          - HEAD
                          - POST
                          - PUT
                          - PATCH
                          - DELETE
                          description: "Default: GET, or POST with a body."
                        params:
                          type: object
                          description: Query parameters.
                          additionalProperties:
                            type: string
                        headers:
                          type: object
                          description: Headers.
                          additionalProperties:
                            type: string
                        body:
                          description: Text, or a value to send as JSON.
                          x-kubernetes-preserve-unknown-fields: true
                        status:
                          minItems: 1
                          type: array
                          description: "Those that succeed. Default: 2xx."
                          items:
                            type: integer
                            minimum: 200
                            maximum: 599
                        field:
                          type: string
                          minLength: 1
                          description: The part of the answer to output.
                        saveTo:
                          type: string
                          minLength: 1
                          description: A file to stream the answer into.
                    notify:
                      type: object
                      required:
                      - to
                      description: Sends email, Slack, PagerDuty or a webhook.
                      properties:
                        to:
                          minItems: 1
                          maxItems: 16
                          type: array
                          description: Where to send it.
                          items:
                            type: object
                            required:
                            - connection
                            properties:
                              connection:
                                type: string
                                maxLength: 63
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: Of the type smtp, slack, pagerduty, or http for a webhook.
                              minSeverity:
                                type: string
                                enum:
                                - Info
                                - Warning
                                - Error
                                - Critical
                                description: Leave it out of anything less grave.
                              recipients:
                                minItems: 1
                                maxItems: 100
                                type: array
                                description: "For smtp: one address each."
                                items:
                                  type: string
                        title:
                          type: string
                          description: "One line. Default: the event's summary."
                        message:
                          type: string
                          description: "Plain text. Default: the event's message."
                        severity:
                          type: string
                          minLength: 1
                          description: "Info, Warning, Error or Critical. Default: the event's, or Info."
                    resource:
                      type: object
                      required:
                      - manifest
                      description: Creates a Kubernetes object with the task's service account, and waits on it.
                      properties:
                        manifest:
                          description: The object. Without metadata.name it gets a name of its own.
                          x-kubernetes-preserve-unknown-fields: true
                        success:
                          minItems: 1
                          maxItems: 16
                          type: array
                          description: "What must all hold to succeed. Default: it was created."
                          items:
                            type: object
                            properties:
                              field:
                                type: string
                                minLength: 1
                                description: Such as status.state. Alone, it must be true-ish.
                              condition:
                                type: string
                                minLength: 1
                                description: A type in status.conditions. Alone, it must be True.
                              in:
                                minItems: 1
                                type: array
                                description: The values that count.
                                items:
                                  x-kubernetes-preserve-unknown-fields: true
                              pattern:
                                type: string
                                minLength: 1
                                description: A regular expression to find.
                        failure:
                          minItems: 1
                          maxItems: 16
                          type: array
                          description: Any of these fails the attempt.
                          items:
                            type: object
                            properties:
                              field:
                                type: string
                                minLength: 1
                                description: Such as status.state. Alone, it must be true-ish.
                              condition:
                                type: string
                                minLength: 1
                                description: A type in status.conditions. Alone, it must be True.
                              in:
                                minItems: 1
                                type: array
                                description: The values that count.
                                items:
                                  x-kubernetes-preserve-unknown-fields: true
                              pattern:
                                type: string
                                minLength: 1
                                description: A regular expression to find.
                        outputs:
                          type: object
                          description: For each output, the field that gives it.
                          additionalProperties:
                            type: string
                            minLength: 1
                        delete:
                          type: string
                          enum:
                          - Never
                          - OnSuccess
                          - Always
                          description: "Whether to delete it when done. A stopped task always does. Default: Never."
                    sensor:
                      type: object
                      x-kubernetes-validations:
                      - rule: "(has(self.path) ? 1 : 0) + (has(self.http) ? 1 : 0) + (has(self.sql) ? 1 : 0) + (has(self.object) ? 1 : 0) + (has(self.shell) ? 1 : 0) + (has(self.python) ? 1 : 0) + (has(self.node) ? 1 : 0) + (has(self.until) ? 1 : 0) + (has(self.delay) ? 1 : 0) + (has(self.pipeline) ? 1 : 0) == 1"
                        message: set exactly one of path, http, sql, object, shell, python, node, until, delay, pipeline
                      description: Waits for something, holding no Pod meanwhile.
                      properties:
                        path:
                          type: string
                          minLength: 1
                          description: A file or a glob to exist. The output files lists what was found.
                        http:
                          type: object
                          description: A response's status or body.
                          properties:
                            url:
                              type: string
                              minLength: 1
                              description: What to GET. Templated values are encoded.
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: An http Connection, in place of url.
                            path:
                              type: string
                              minLength: 1
                              description: Added to the Connection's URL.
                            status:
                              minItems: 1
                              type: array
                              description: "The statuses that count. Default: 2xx."
                              items:
                                type: integer
                                minimum: 100
                                maximum: 599
                            match:
                              minItems: 1
                              maxItems: 16
                              type: array
                              description: What must all hold of the body.
                              items:
                                type: object
                                properties:
                                  field:
                                    type: string
                                    minLength: 1
                                    description: Such as status.state. Alone, it must be true-ish.
                                  condition:
                                    type: string
                                    minLength: 1
                                    description: A type in status.conditions. Alone, it must be True.
                                  in:
                                    minItems: 1
                                    type: array
                                    description: The values that count.
                                    items:
                                      x-kubernetes-preserve-unknown-fields: true
                                  pattern:
                                    type: string
                                    minLength: 1
                                    description: A regular expression to find.
                        sql:
                          type: object
                          required:
                          - query
                          description: A query whose first value must be true-ish.
                          properties:
                            path:
                              type: string
                              minLength: 1
                              description: A SQLite or DuckDB file.
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: A database's Connection, in place of path.
                            query:
                              type: string
                              minLength: 1
                              description: Templates are bound values.
                        object:
                          type: object
                          required:
                          - apiVersion
                          - kind
                          - name
                          description: A Kubernetes object, read with the task's service account.
                          properties:
                            apiVersion:
                              type: string
                              minLength: 1
                              description: Such as batch/v1.
                            kind:
                              type: string
                              minLength: 1
                              description: Such as Job.
                            name:
                              type: string
                              minLength: 1
                              description: The object's name.
                            namespace:
                              type: string
                              minLength: 1
                              description: "Default: the Pipeline's."
                            match:
                              minItems: 1
                              maxItems: 16
                              type: array
                              description: "What must all hold of it. Default: it exists."
                              items:
                                type: object
                                properties:
                                  field:
                                    type: string
                                    minLength: 1
                                    description: Such as status.state. Alone, it must be true-ish.
                                  condition:
                                    type: string
                                    minLength: 1
                                    description: A type in status.conditions. Alone, it must be True.
                                  in:
                                    minItems: 1
                                    type: array
                                    description: The values that count.
                                    items:
                                      x-kubernetes-preserve-unknown-fields: true
                                  pattern:
                                    type: string
                                    minLength: 1
                                    description: A regular expression to find.
                        shell:
                          type: string
                          minLength: 1
                          maxLength: 100000
                          description: A Bash script. Exit 0 is met, 1 is not yet, 99 skips, any other fails.
                        python:
                          type: string
                          minLength: 1
                          maxLength: 100000
                          description: A Python 3 script, with the same exit codes as shell.
                        node:
                          type: string
                          minLength: 1
                          maxLength: 100000
                          description: A JavaScript module, with the same exit codes as shell.
                        connection:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: The bucket in which path lies.
                        until:
                          type: string
                          minLength: 1
                          description: A moment, such as 2026-01-01T06:00:00Z or a template giving one.
                        delay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                          description: Wait this long.
                        pipeline:
                          type: object
                          required:
                          - name
                          description: Another Pipeline's run for the matching interval.
                          properties:
                            name:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              description: The Pipeline, in this namespace.
                            task:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                              description: "One of its tasks. Default: the whole run."
                            offset:
                              type: string
                              maxLength: 32
                              pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              description: Match an interval this much earlier.
                            phases:
                              minItems: 1
                              maxItems: 5
                              type: array
                              description: "The endings that count. Default: Succeeded."
                              items:
                                type: string
                                enum:
                                - Succeeded
                                - Failed
                                - Cancelled
                                - Skipped
                                - UpstreamFailed
                        every:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                          description: "The pause between checks. Default: 30s."
                        factor:
                          type: number
                          minimum: 1
                          maximum: 100
                          description: "Each pause is this many times the one before. Default: 1."
                        maxEvery:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                          description: "The longest pause. Default: 1h, or every if that is longer."
                        stayInPod:
                          type: boolean
                          description: "Check from one Pod, for very short pauses. Default: a Pod a check."
                        onTimeout:
                          type: string
                          enum:
                          - Fail
                          - Skip
                          description: "What the task's timeout ends it as. Default: Fail."
                    pipeline:
                      type: object
                      required:
                      - name
                      description: Starts a run of another Pipeline, for the same interval.
                      properties:
                        name:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: The Pipeline, in this namespace.
                        params:
                          type: object
                          description: Values for its params.
                          x-kubernetes-preserve-unknown-fields: true
                        wait:
                          type: boolean
                          description: "Whether to wait for its end and its outputs. Default: true."
                    approval:
                      type: object
                      description: Waits for a person to approve or reject.
                      properties:
                        message:
                          type: string
                          maxLength: 1000
                          description: What the person is asked.
                    branch:
                      description: "The direct dependants to follow: a list of names, or a template giving one or a list."
                      x-kubernetes-preserve-unknown-fields: true
                    retry:
                      type: object
                      description: What to do when an attempt fails.
                      properties:
                        limit:
                          type: integer
                          minimum: 0
                          maximum: 100
                          description: "Retries after the first attempt. Default: 0."
                        delay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                          description: "The wait before the first retry. Default: 10s."
                        factor:
                          type: number
                          minimum: 1
                          maximum: 100
                          description: "Each wait is this many times the one before. Default: 1."
                        maxDelay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                          description: "The longest wait. Default: 1d, or delay if that is longer."
                        jitter:
                          type: string
                          pattern: ^\d{1,4}(\.\d{1,4})?%$
                          description: "Shorten each wait by up to this share, at random, such as 20%. Default: 0%."
                        rules:
                          maxItems: 16
                          type: array
                          description: Other values for some failures. The first rule that matches applies, and has a count of its own.
                          items:
                            type: object
                            properties:
                              classes:
                                minItems: 1
                                maxItems: 5
                                type: array
                                description: The error classes that it is for.
                                items:
                                  type: string
                                  enum:
                                  - Transient
                                  - RateLimited
                                  - Permanent
                                  - BadData
                                  - Infrastructure
                              exitCodes:
                                minItems: 1
                                maxItems: 32
                                type: array
                                description: The exit codes that it is for.
                                items:
                                  type: integer
                                  minimum: 1
                                  maximum: 255
                              limit:
                                type: integer
                                minimum: 0
                                maximum: 100
                                description: "Retries after the first attempt. Default: 0."
                              delay:
                                type: string
                                maxLength: 32
                                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                                description: "The wait before the first retry. Default: 10s."
                              factor:
                                type: number
                                minimum: 1
                                maximum: 100
                                description: "Each wait is this many times the one before. Default: 1."
                              maxDelay:
                                type: string
                                maxLength: 32
                                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                                description: "The longest wait. Default: 1d, or delay if that is longer."
                              jitter:
                                type: string
                                pattern: ^\d{1,4}(\.\d{1,4})?%$
                                description: "Shorten each wait by up to this share, at random, such as 20%. Default: 0%."
                        memory:
                          type: object
                          required:
                          - max
                          description: Multiplies the memory limit and request after each out-of-memory kill.
                          properties:
                            factor:
                              type: number
                              minimum: 1
                              maximum: 16
                              description: "Default: 2."
                            max:
                              description: The most that a retry may get.
                              x-kubernetes-int-or-string: true
                              pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                    timeout:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                      description: The longest that an attempt may run, or a sensor or an approval wait.
                    startTimeout:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                      description: "The longest that a Pod may take to be scheduled and start. Default: 15m."
                    pool:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: The Pool whose slots each attempt holds.
                    poolSlots:
                      type: integer
                      minimum: 1
                      maximum: 10000
                      description: "How many slots. Default: 1."
                    priority:
                      type: integer
                      minimum: -1000
                      maximum: 1000
                      description: "Higher goes first in the Pool. Default: 0."
                    connections:
                      maxItems: 16
                      type: array
                      description: Connections that a script uses. It gets them as variables, and shares their circuit breakers.
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    env:
                      maxItems: 200
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      description: "Environment variables: the way to hand values to a script."
                      items:
                        type: object
                        required:
                        - name
                        allOf:
                        - not:
                            required:
                            - value
                            - valueFrom
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                            description: The variable's name. Names that start with LEAT_ are reserved.
                          value:
                            description: The value, which may hold templates. Text is passed as it is, anything else as JSON.
                            x-kubernetes-preserve-unknown-fields: true
                          valueFrom:
                            type: object
                            minProperties: 1
                            maxProperties: 1
                            description: Where to read the value when the attempt starts.
                            properties:
                              secretKeyRef:
                                type: object
                                required:
                                - name
                                - key
                                description: One key of a Secret.
                                properties:
                                  name:
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                    description: The Secret, in the Pipeline's namespace.
                                  optional:
                                    type: boolean
                                    description: Go on without it if it is missing.
                                  key:
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                                    description: The key to read.
                              configMapKeyRef:
                                type: object
                                required:
                                - name
                                - key
                                description: One key of a ConfigMap.
                                properties:
                                  name:
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                    description: The ConfigMap, in the Pipeline's namespace.
                                  optional:
                                    type: boolean
                                    description: Go on without it if it is missing.
                                  key:
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                                    description: The key to read.
                    envFrom:
                      maxItems: 32
                      type: array
                      description: Whole Secrets and ConfigMaps as environment variables.
                      items:
                        type: object
                        x-kubernetes-validations:
                        - rule: "(has(self.secretRef) ? 1 : 0) + (has(self.configMapRef) ? 1 : 0) == 1"
                          message: set exactly one of secretRef, configMapRef
                        properties:
                          secretRef:
                            type: object
                            required:
                            - name
                            description: Every key of a Secret.
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: The Secret, in the Pipeline's namespace.
                              optional:
                                type: boolean
                                description: Go on without it if it is missing.
                          configMapRef:
                            type: object
                            required:
                            - name
                            description: Every key of a ConfigMap.
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: The ConfigMap, in the Pipeline's namespace.
                              optional:
                                type: boolean
                                description: Go on without it if it is missing.
                          prefix:
                            type: string
                            maxLength: 253
                            pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                            description: Put before each key.
                    image:
                      type: string
                      minLength: 1
                      description: "The runner image: Leat's, or one built from it. Default: the operator's."
                    imagePullPolicy:
                      type: string
                      enum:
                      - Always
                      - IfNotPresent
                      - Never
                      description: When the node pulls the image.
                    imagePullSecrets:
                      maxItems: 16
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      description: Secrets with registry credentials.
                      items:
                        type: object
                        required:
                        - name
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            description: The Secret's name.
                    resources:
                      type: object
                      description: CPU, memory, GPUs and other resources of the container.
                      properties:
                        requests:
                          type: object
                          description: "What the scheduler reserves, such as cpu: 500m."
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                        limits:
                          type: object
                          description: "The most it may use, such as memory: 1Gi or nvidia.com/gpu: 1."
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                    serviceAccountName:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: The Pod's identity. A Pod gets an API token only when this is set.
                    priorityClassName:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: The Pod's PriorityClass.
                    nodeSelector:
                      type: object
                      description: Labels that the node must have.
                      additionalProperties:
                        type: string
                    tolerations:
                      maxItems: 64
                      type: array
                      description: As in a Pod's spec.tolerations.
                      items:
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                    affinity:
                      type: object
                      description: As in a Pod's spec.affinity.
                      x-kubernetes-preserve-unknown-fields: true
                    volumes:
                      maxItems: 64
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      description: As in a Pod's spec.volumes.
                      items:
                        type: object
                        required:
                        - name
                        properties:
                          name:
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                            description: The name that volumeMounts uses.
                        x-kubernetes-preserve-unknown-fields: true
                    volumeMounts:
                      maxItems: 64
                      type: array
                      description: As in a container's volumeMounts.
                      items:
                        type: object
                        required:
                        - name
                        - mountPath
                        properties:
                          name:
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                            description: One of the volumes.
                          mountPath:
                            type: string
                            minLength: 1
                            description: Where it appears in the container.
                        x-kubernetes-preserve-unknown-fields: true
                    labels:
                      type: object
                      description: Labels for the Job and its Pod.
                      additionalProperties:
                        type: string
                    annotations:
                      type: object
                      description: Annotations for the Job and its Pod.
                      additionalProperties:
                        type: string
                    securityContext:
                      type: object
                      description: As in a container's securityContext; laid over the restricted defaults.
                      x-kubernetes-preserve-unknown-fields: true
                    podSecurityContext:
                      type: object
                      description: As in a Pod's securityContext; laid over the restricted defaults.
                      x-kubernetes-preserve-unknown-fields: true
              finally:
                maxItems: 50
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
                description: Tasks that run last, whatever happened. They have the fields of spec.tasks, and never hide a failure.
                items:
                  type: object
                  required:
                  - name
                  x-kubernetes-validations:
                  - rule: "(has(self.shell) ? 1 : 0) + (has(self.python) ? 1 : 0) + (has(self.node) ? 1 : 0) + (has(self.container) ? 1 : 0) + (has(self.etl) ? 1 : 0) + (has(self.sql) ? 1 : 0) + (has(self.http) ? 1 : 0) + (has(self.notify) ? 1 : 0) + (has(self.resource) ? 1 : 0) + (has(self.sensor) ? 1 : 0) + (has(self.pipeline) ? 1 : 0) + (has(self.approval) ? 1 : 0) <= 1"
                    message: set at most one of shell, python, node, container, etl, sql, http, notify, resource, sensor, pipeline, approval
                  - rule: "!has(self.container) || !has(self.image)"
                    message: a container task names its image in container.image; remove image
                  allOf:
                  - not:
                      required:
                      - branch
                      - shell
                  - not:
                      required:
                      - branch
                      - python
                  - not:
                      required:
                      - branch
                      - node
                  - not:
                      required:
                      - branch
                      - container
                  - not:
                      required:
                      - branch
                      - etl
                  - not:
                      required:
                      - branch
                      - sql
                  - not:
                      required:
                      - branch
                      - http
                  - not:
                      required:
                      - branch
                      - notify
                  - not:
                      required:
                      - branch
                      - resource
                  - not:
                      required:
                      - branch
                      - sensor
                  - not:
                      required:
                      - branch
                      - pipeline
                  - not:
                      required:
                      - branch
                      - approval
                  - not:
                      required:
                      - branch
                      - forEach
                  properties:
                    name:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    description:
                      type: string
                      maxLength: 2000
                    group:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    dependsOn:
                      maxItems: 2000
                      type: array
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    edgeLabels:
                      type: object
                      additionalProperties:
                        type: string
                        maxLength: 100
                    forEach:
                      x-kubernetes-preserve-unknown-fields: true
                    mapping:
                      type: object
                      properties:
                        maxActive:
                          type: integer
                          minimum: 1
                        perPod:
                          type: integer
                          minimum: 1
                          maximum: 100
                        tolerance:
                          type: string
                          pattern: ^\d{1,4}(\.\d{1,4})?%$
                    triggerRule:
                      type: string
                      enum:
                      - AllSuccess
                      - AllFailed
                      - AllDone
                      - AllDoneMinOneSuccess
                      - OneSuccess
                      - OneFailed
                      - OneDone
                      - NoneFailed
                      - NoneSkipped
                      - NoneFailedMinOneSuccess
                      - AllSkipped
                      - Always
                    when:
                      x-kubernetes-preserve-unknown-fields: true
                    latestOnly:
                      type: boolean
                    dependsOnPast:
                      type: boolean
                    deadline:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    updates:
                      maxItems: 32
                      type: array
                      items:
                        type: string
                    cache:
                      type: object
                      required:
                      - key
                      properties:
                        key:
                          x-kubernetes-preserve-unknown-fields: true
                        maxAge:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    shell:
                      type: string
                      minLength: 1
                      maxLength: 100000
                    python:
                      type: string
                      minLength: 1
                      maxLength: 100000
                    node:
                      type: string
                      minLength: 1
                      maxLength: 100000
                    container:
                      type: object
                      required:
                      - image
                      properties:
                        image:
                          type: string
                          minLength: 1
                        command:
                          maxItems: 256
                          type: array
                          items:
                            type: string
                        args:
                          maxItems: 1024
                          type: array
                          items:
                            type: string
                        workingDir:
                          type: string
                          minLength: 1
                    etl:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    sql:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    http:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    notify:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    resource:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    sensor:
                      type: object
                      x-kubernetes-validations:
                      - rule: "(has(self.path) ? 1 : 0) + (has(self.http) ? 1 : 0) + (has(self.sql) ? 1 : 0) + (has(self.object) ? 1 : 0) + (has(self.shell) ? 1 : 0) + (has(self.python) ? 1 : 0) + (has(self.node) ? 1 : 0) + (has(self.until) ? 1 : 0) + (has(self.delay) ? 1 : 0) + (has(self.pipeline) ? 1 : 0) == 1"
                        message: set exactly one of path, http, sql, object, shell, python, node, until, delay, pipeline
                      properties:
                        path:
                          type: string
                          minLength: 1
                        http:
                          type: object
                          properties:
                            url:
                              type: string
                              minLength: 1
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            path:
                              type: string
                              minLength: 1
                            status:
                              minItems: 1
                              type: array
                              items:
                                type: integer
                                minimum: 100
                                maximum: 599
                            match:
                              minItems: 1
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  field:
                                    type: string
                                    minLength: 1
                                  condition:
                                    type: string
                                    minLength: 1
                                  in:
                                    minItems: 1
                                    type: array
                                    items:
                                      x-kubernetes-preserve-unknown-fields: true
                                  pattern:
                                    type: string
                                    minLength: 1
                        sql:
                          type: object
                          required:
                          - query
                          properties:
                            path:
                              type: string
                              minLength: 1
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            query:
                              type: string
                              minLength: 1
                        object:
                          type: object
                          required:
                          - apiVersion
                          - kind
                          - name
                          properties:
                            apiVersion:
                              type: string
                              minLength: 1
                            kind:
                              type: string
                              minLength: 1
                            name:
                              type: string
                              minLength: 1
                            namespace:
                              type: string
                              minLength: 1
                            match:
                              minItems: 1
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  field:
                                    type: string
                                    minLength: 1
                                  condition:
                                    type: string
                                    minLength: 1
                                  in:
                                    minItems: 1
                                    type: array
                                    items:
                                      x-kubernetes-preserve-unknown-fields: true
                                  pattern:
                                    type: string
                                    minLength: 1
                        shell:
                          type: string
                          minLength: 1
                          maxLength: 100000
                        python:
                          type: string
                          minLength: 1
                          maxLength: 100000
                        node:
                          type: string
                          minLength: 1
                          maxLength: 100000
                        connection:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        until:
                          type: string
                          minLength: 1
                        delay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        pipeline:
                          type: object
                          required:
                          - name
                          properties:
                            name:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            task:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                            offset:
                              type: string
                              maxLength: 32
                              pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                            phases:
                              minItems: 1
                              maxItems: 5
                              type: array
                              items:
                                type: string
                                enum:
                                - Succeeded
                                - Failed
                                - Cancelled
                                - Skipped
                                - UpstreamFailed
                        every:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        factor:
                          type: number
                          minimum: 1
                          maximum: 100
                        maxEvery:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        stayInPod:
                          type: boolean
                        onTimeout:
                          type: string
                          enum:
                          - Fail
                          - Skip
                    pipeline:
                      type: object
                      required:
                      - name
                      properties:
                        name:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        params:
                          type: object
                          x-kubernetes-preserve-unknown-fields: true
                        wait:
                          type: boolean
                    approval:
                      type: object
                      properties:
                        message:
                          type: string
                          maxLength: 1000
                    branch:
                      x-kubernetes-preserve-unknown-fields: true
                    retry:
                      type: object
                      properties:
                        limit:
                          type: integer
                          minimum: 0
                          maximum: 100
                        delay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        factor:
                          type: number
                          minimum: 1
                          maximum: 100
                        maxDelay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        jitter:
                          type: string
                          pattern: ^\d{1,4}(\.\d{1,4})?%$
                        rules:
                          maxItems: 16
                          type: array
                          items:
                            type: object
                            properties:
                              classes:
                                minItems: 1
                                maxItems: 5
                                type: array
                                items:
                                  type: string
                                  enum:
                                  - Transient
                                  - RateLimited
                                  - Permanent
                                  - BadData
                                  - Infrastructure
                              exitCodes:
                                minItems: 1
                                maxItems: 32
                                type: array
                                items:
                                  type: integer
                                  minimum: 1
                                  maximum: 255
                              limit:
                                type: integer
                                minimum: 0
                                maximum: 100
                              delay:
                                type: string
                                maxLength: 32
                                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              factor:
                                type: number
                                minimum: 1
                                maximum: 100
                              maxDelay:
                                type: string
                                maxLength: 32
                                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              jitter:
                                type: string
                                pattern: ^\d{1,4}(\.\d{1,4})?%$
                        memory:
                          type: object
                          required:
                          - max
                          properties:
                            factor:
                              type: number
                              minimum: 1
                              maximum: 16
                            max:
                              x-kubernetes-int-or-string: true
                              pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                    timeout:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    startTimeout:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    pool:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    poolSlots:
                      type: integer
                      minimum: 1
                      maximum: 10000
                    priority:
                      type: integer
                      minimum: -1000
                      maximum: 1000
                    connections:
                      maxItems: 16
                      type: array
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    env:
                      maxItems: 200
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      items:
                        type: object
                        required:
                        - name
                        allOf:
                        - not:
                            required:
                            - value
                            - valueFrom
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                          value:
                            x-kubernetes-preserve-unknown-fields: true
                          valueFrom:
                            type: object
                            minProperties: 1
                            maxProperties: 1
                            properties:
                              secretKeyRef:
                                type: object
                                required:
                                - name
                                - key
                                properties:
                                  name:
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                  optional:
                                    type: boolean
                                  key:
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                              configMapKeyRef:
                                type: object
                                required:
                                - name
                                - key
                                properties:
                                  name:
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                  optional:
                                    type: boolean
                                  key:
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                    envFrom:
                      maxItems: 32
                      type: array
                      items:
                        type: object
                        x-kubernetes-validations:
                        - rule: "(has(self.secretRef) ? 1 : 0) + (has(self.configMapRef) ? 1 : 0) == 1"
                          message: set exactly one of secretRef, configMapRef
                        properties:
                          secretRef:
                            type: object
                            required:
                            - name
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              optional:
                                type: boolean
                          configMapRef:
                            type: object
                            required:
                            - name
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              optional:
                                type: boolean
                          prefix:
                            type: string
                            maxLength: 253
                            pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                    image:
                      type: string
                      minLength: 1
                    imagePullPolicy:
                      type: string
                      enum:
                      - Always
                      - IfNotPresent
                      - Never
                    imagePullSecrets:
                      maxItems: 16
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      items:
                        type: object
                        required:
                        - name
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    resources:
                      type: object
                      properties:
                        requests:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                        limits:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                    serviceAccountName:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    priorityClassName:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    nodeSelector:
                      type: object
                      additionalProperties:
                        type: string
                    tolerations:
                      maxItems: 64
                      type: array
                      items:
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                    affinity:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    volumes:
                      maxItems: 64
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      items:
                        type: object
                        required:
                        - name
                        properties:
                          name:
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                        x-kubernetes-preserve-unknown-fields: true
                    volumeMounts:
                      maxItems: 64
                      type: array
                      items:
                        type: object
                        required:
                        - name
                        - mountPath
                        properties:
                          name:
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          mountPath:
                            type: string
                            minLength: 1
                        x-kubernetes-preserve-unknown-fields: true
                    labels:
                      type: object
                      additionalProperties:
                        type: string
                    annotations:
                      type: object
                      additionalProperties:
                        type: string
                    securityContext:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    podSecurityContext:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
              handlers:
                maxItems: 50
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
                description: Tasks that each event starts, in a run of its own. They have the kinds and settings of spec.tasks.
                items:
                  type: object
                  required:
                  - name
                  x-kubernetes-validations:
                  - rule: "(has(self.shell) ? 1 : 0) + (has(self.python) ? 1 : 0) + (has(self.node) ? 1 : 0) + (has(self.container) ? 1 : 0) + (has(self.etl) ? 1 : 0) + (has(self.sql) ? 1 : 0) + (has(self.http) ? 1 : 0) + (has(self.notify) ? 1 : 0) + (has(self.resource) ? 1 : 0) + (has(self.sensor) ? 1 : 0) + (has(self.pipeline) ? 1 : 0) + (has(self.approval) ? 1 : 0) <= 1"
                    message: set at most one of shell, python, node, container, etl, sql, http, notify, resource, sensor, pipeline, approval
                  properties:
                    name:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    description:
                      type: string
                      maxLength: 2000
                    events:
                      minItems: 1
                      maxItems: 6
                      type: array
                      description: "What starts it. Default: Failure, MissedDeadline, Alert and Recovery."
                      items:
                        type: string
                        enum:
                        - Success
                        - Failure
                        - Retry
                        - MissedDeadline
                        - Alert
                        - Recovery
                    tasks:
                      minItems: 1
                      maxItems: 100
                      type: array
                      description: Listen to these tasks rather than to whole runs.
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    severity:
                      type: string
                      enum:
                      - Info
                      - Warning
                      - Error
                      - Critical
                      description: Of its events, in place of their own.
                    coolDown:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                      description: Hold back repeats of one trouble for this long.
                    when:
                      x-kubernetes-preserve-unknown-fields: true
                    shell:
                      type: string
                      minLength: 1
                      maxLength: 100000
                    python:
                      type: string
                      minLength: 1
                      maxLength: 100000
                    node:
                      type: string
                      minLength: 1
                      maxLength: 100000
                    container:
                      type: object
                      required:
                      - image
                      properties:
                        image:
                          type: string
                          minLength: 1
                        command:
                          maxItems: 256
                          type: array
                          items:
                            type: string
                        args:
                          maxItems: 1024
                          type: array
                          items:
                            type: string
                        workingDir:
                          type: string
                          minLength: 1
                    etl:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    sql:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    http:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    notify:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    resource:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    sensor:
                      type: object
                      x-kubernetes-validations:
                      - rule: "(has(self.path) ? 1 : 0) + (has(self.http) ? 1 : 0) + (has(self.sql) ? 1 : 0) + (has(self.object) ? 1 : 0) + (has(self.shell) ? 1 : 0) + (has(self.python) ? 1 : 0) + (has(self.node) ? 1 : 0) + (has(self.until) ? 1 : 0) + (has(self.delay) ? 1 : 0) + (has(self.pipeline) ? 1 : 0) == 1"
                        message: set exactly one of path, http, sql, object, shell, python, node, until, delay, pipeline
                      properties:
                        path:
                          type: string
                          minLength: 1
                        http:
                          type: object
                          properties:
                            url:
                              type: string
                              minLength: 1
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            path:
                              type: string
                              minLength: 1
                            status:
                              minItems: 1
                              type: array
                              items:
                                type: integer
                                minimum: 100
                                maximum: 599
                            match:
                              minItems: 1
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  field:
                                    type: string
                                    minLength: 1
                                  condition:
                                    type: string
                                    minLength: 1
                                  in:
                                    minItems: 1
                                    type: array
                                    items:
                                      x-kubernetes-preserve-unknown-fields: true
                                  pattern:
                                    type: string
                                    minLength: 1
                        sql:
                          type: object
                          required:
                          - query
                          properties:
                            path:
                              type: string
                              minLength: 1
                            connection:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            query:
                              type: string
                              minLength: 1
                        object:
                          type: object
                          required:
                          - apiVersion
                          - kind
                          - name
                          properties:
                            apiVersion:
                              type: string
                              minLength: 1
                            kind:
                              type: string
                              minLength: 1
                            name:
                              type: string
                              minLength: 1
                            namespace:
                              type: string
                              minLength: 1
                            match:
                              minItems: 1
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  field:
                                    type: string
                                    minLength: 1
                                  condition:
                                    type: string
                                    minLength: 1
                                  in:
                                    minItems: 1
                                    type: array
                                    items:
                                      x-kubernetes-preserve-unknown-fields: true
                                  pattern:
                                    type: string
                                    minLength: 1
                        shell:
                          type: string
                          minLength: 1
                          maxLength: 100000
                        python:
                          type: string
                          minLength: 1
                          maxLength: 100000
                        node:
                          type: string
                          minLength: 1
                          maxLength: 100000
                        connection:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        until:
                          type: string
                          minLength: 1
                        delay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        pipeline:
                          type: object
                          required:
                          - name
                          properties:
                            name:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            task:
                              type: string
                              maxLength: 63
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                            offset:
                              type: string
                              maxLength: 32
                              pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                            phases:
                              minItems: 1
                              maxItems: 5
                              type: array
                              items:
                                type: string
                                enum:
                                - Succeeded
                                - Failed
                                - Cancelled
                                - Skipped
                                - UpstreamFailed
                        every:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        factor:
                          type: number
                          minimum: 1
                          maximum: 100
                        maxEvery:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        stayInPod:
                          type: boolean
                        onTimeout:
                          type: string
                          enum:
                          - Fail
                          - Skip
                    pipeline:
                      type: object
                      required:
                      - name
                      properties:
                        name:
                          type: string
                          maxLength: 63
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        params:
                          type: object
                          x-kubernetes-preserve-unknown-fields: true
                        wait:
                          type: boolean
                    approval:
                      type: object
                      properties:
                        message:
                          type: string
                          maxLength: 1000
                    retry:
                      type: object
                      properties:
                        limit:
                          type: integer
                          minimum: 0
                          maximum: 100
                        delay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        factor:
                          type: number
                          minimum: 1
                          maximum: 100
                        maxDelay:
                          type: string
                          maxLength: 32
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                        jitter:
                          type: string
                          pattern: ^\d{1,4}(\.\d{1,4})?%$
                        rules:
                          maxItems: 16
                          type: array
                          items:
                            type: object
                            properties:
                              classes:
                                minItems: 1
                                maxItems: 5
                                type: array
                                items:
                                  type: string
                                  enum:
                                  - Transient
                                  - RateLimited
                                  - Permanent
                                  - BadData
                                  - Infrastructure
                              exitCodes:
                                minItems: 1
                                maxItems: 32
                                type: array
                                items:
                                  type: integer
                                  minimum: 1
                                  maximum: 255
                              limit:
                                type: integer
                                minimum: 0
                                maximum: 100
                              delay:
                                type: string
                                maxLength: 32
                                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              factor:
                                type: number
                                minimum: 1
                                maximum: 100
                              maxDelay:
                                type: string
                                maxLength: 32
                                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                              jitter:
                                type: string
                                pattern: ^\d{1,4}(\.\d{1,4})?%$
                        memory:
                          type: object
                          required:
                          - max
                          properties:
                            factor:
                              type: number
                              minimum: 1
                              maximum: 16
                            max:
                              x-kubernetes-int-or-string: true
                              pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                    timeout:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    startTimeout:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    pool:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    poolSlots:
                      type: integer
                      minimum: 1
                      maximum: 10000
                    priority:
                      type: integer
                      minimum: -1000
                      maximum: 1000
                    connections:
                      maxItems: 16
                      type: array
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    env:
                      maxItems: 200
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      items:
                        type: object
                        required:
                        - name
                        allOf:
                        - not:
                            required:
                            - value
                            - valueFrom
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                          value:
                            x-kubernetes-preserve-unknown-fields: true
                          valueFrom:
                            type: object
                            minProperties: 1
                            maxProperties: 1
                            properties:
                              secretKeyRef:
                                type: object
                                required:
                                - name
                                - key
                                properties:
                                  name:
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                  optional:
                                    type: boolean
                                  key:
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                              configMapKeyRef:
                                type: object
                                required:
                                - name
                                - key
                                properties:
                                  name:
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                  optional:
                                    type: boolean
                                  key:
                                    type: string
                                    minLength: 1
                                    maxLength: 253
                    envFrom:
                      maxItems: 32
                      type: array
                      items:
                        type: object
                        x-kubernetes-validations:
                        - rule: "(has(self.secretRef) ? 1 : 0) + (has(self.configMapRef) ? 1 : 0) == 1"
                          message: set exactly one of secretRef, configMapRef
                        properties:
                          secretRef:
                            type: object
                            required:
                            - name
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              optional:
                                type: boolean
                          configMapRef:
                            type: object
                            required:
                            - name
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                              optional:
                                type: boolean
                          prefix:
                            type: string
                            maxLength: 253
                            pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                    image:
                      type: string
                      minLength: 1
                    imagePullPolicy:
                      type: string
                      enum:
                      - Always
                      - IfNotPresent
                      - Never
                    imagePullSecrets:
                      maxItems: 16
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      items:
                        type: object
                        required:
                        - name
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    resources:
                      type: object
                      properties:
                        requests:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                        limits:
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                    serviceAccountName:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    priorityClassName:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    nodeSelector:
                      type: object
                      additionalProperties:
                        type: string
                    tolerations:
                      maxItems: 64
                      type: array
                      items:
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                    affinity:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    volumes:
                      maxItems: 64
                      type: array
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                      - name
                      items:
                        type: object
                        required:
                        - name
                        properties:
                          name:
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                        x-kubernetes-preserve-unknown-fields: true
                    volumeMounts:
                      maxItems: 64
                      type: array
                      items:
                        type: object
                        required:
                        - name
                        - mountPath
                        properties:
                          name:
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          mountPath:
                            type: string
                            minLength: 1
                        x-kubernetes-preserve-unknown-fields: true
                    labels:
                      type: object
                      additionalProperties:
                        type: string
                    annotations:
                      type: object
                      additionalProperties:
                        type: string
                    securityContext:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                    podSecurityContext:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
              alerts:
                maxItems: 50
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
                description: Rules that tell the handlers when they start and stop to hold.
                items:
                  type: object
                  required:
                  - name
                  oneOf:
                  - required:
                    - failureRate
                  - required:
                    - noSuccessFor
                  - required:
                    - when
                  properties:
                    name:
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      description: Unique among the alerts.
                    severity:
                      type: string
                      enum:
                      - Info
                      - Warning
                      - Error
                      - Critical
                      description: "Default: Warning."
                    failureRate:
                      type: object
                      required:
                      - above
                      - runs
                      description: Fires while too many of the latest runs failed.
                      properties:
                        above:
                          type: string
                          pattern: ^\d{1,4}(\.\d{1,4})?%$
                          description: The share of failed runs beyond which it fires, such as 30%.
                        runs:
                          type: integer
                          minimum: 1
                          maximum: 1000
                          description: How many of the latest runs count. At most historyLimit.
                    noSuccessFor:
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                      description: Fires once no run has succeeded for this long.
                    when:
                      description: Fires while this template is true of the latest run that succeeded.
                      x-kubernetes-preserve-unknown-fields: true
              timeout:
                type: string
                maxLength: 32
                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                description: The longest that a run's tasks may take. Then they are stopped, and finally runs.
              deadline:
                type: string
                maxLength: 32
                pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                description: How long after it was due a run should have ended. Handlers are told.
              workspace:
                type: object
                x-kubernetes-validations:
                - rule: "!has(self.claim) || (!has(self.size) && !has(self.storageClassName))"
                  message: size and storageClassName describe a claim that Leat makes; remove them, or remove claim
                description: The volume at /workspace, where relative paths resolve.
                properties:
                  claim:
                    type: string
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: An existing PersistentVolumeClaim. Without one, Leat makes PIPELINE-workspace.
                  size:
                    description: "The size of the claim that Leat makes, read when it is made. Default: 10Gi."
                    x-kubernetes-int-or-string: true
                    pattern: ^([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]+)?$
                  storageClassName:
                    type: string
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: "The class of the claim that Leat makes. Default: the cluster's."
                  connection:
                    type: string
                    maxLength: 63
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: A Connection to a bucket, for rows between tasks, state and logs. Only relative paths then need a claim.
              historyLimit:
                type: integer
                minimum: 1
                maximum: 1000
                description: "How many ended runs to keep. Default: 10."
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
                - Invalid
                description: The phase of the latest run, or Invalid.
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
              latestRun:
                type: string
                description: The name of the latest run.
              recentRuns:
                type: array
                description: The last 10 runs that are kept, oldest first.
                items:
                  type: object
                  required:
                  - name
                  - phase
                  properties:
                    name:
                      type: string
                      description: Its name.
                    phase:
                      type: string
                      enum:
                      - Pending
                      - Running
                      - Succeeded
                      - Failed
                      - Cancelled
                      description: Where it stands.
                    startedAt:
                      type: string
                      format: date-time
                      description: When it started.
                    finishedAt:
                      type: string
                      format: date-time
                      description: When it ended.
              lastSuccess:
                type: object
                required:
                - run
                - finishedAt
                description: The last run that succeeded.
                properties:
                  run:
                    type: string
                    description: The run's name.
                  finishedAt:
                    type: string
                    format: date-time
                    description: When it ended.
              nextRunAt:
                type: string
                format: date-time
                description: When the next interval ends, and its run is due.
              schedule:
                type: object
                description: How far the schedule has come.
                properties:
                  version:
                    type: string
                    description: Internal. A hash of the schedule. Absent while paused.
                  since:
                    type: string
                    format: date-time
                    description: Internal. When that schedule was applied or resumed.
                  dueUntil:
                    type: string
                    format: date-time
                    description: Internal. The end of the last interval that was given a run or passed over.
                  queued:
                    type: array
                    description: Internal. Spans whose intervals wait for a run.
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
                  replacing:
                    type: string
                    description: Internal. The run that overlap is cancelling.
                  skipped:
                    type: integer
                    description: How many intervals overlap has passed over.
              assets:
                type: array
                description: Internal. How far each Asset's events have been consumed.
                items:
                  type: object
                  required:
                  - name
                  - consumed
                  properties:
                    name:
                      type: string
                      description: The Asset.
                    uid:
                      type: string
                      description: Tells it from an earlier Asset of that name.
                    consumed:
                      type: integer
                      description: The number of the last event that a run was given.
              history:
                type: array
                description: Internal. The spans that pruned runs covered, up to 500.
                items:
                  type: object
                  required:
                  - start
                  - end
                  - phase
                  properties:
                    start:
                      type: string
                      format: date-time
                      description: The first instant.
                    end:
                      type: string
                      format: date-time
                      description: The instant after the last.
                    phase:
                      type: string
                      enum:
                      - Succeeded
                      - Failed
                      description: How their runs ended.
              alerts:
                type: array
                description: The alerts that are firing.
                items:
                  type: object
                  required:
                  - name
                  - since
                  - message
                  properties:
                    name:
                      type: string
                      description: The alert.
                    since:
                      type: string
                      format: date-time
                      description: When it began to fire.
                    message:
                      type: string
                      description: Why.
              missedDeadlines:
                type: array
                description: The last 10 deadlines that were missed.
                items:
                  type: object
                  required:
                  - run
                  - at
                  properties:
                    run:
                      type: string
                      description: The run, which may not have existed yet.
                    task:
                      type: string
                      description: The task, if the deadline was a task's.
                    at:
                      type: string
                      format: date-time
                      description: The deadline.
              handlers:
                type: array
                description: Internal. What each handler has been told.
                items:
                  type: object
                  required:
                  - name
                  - since
                  properties:
                    name:
                      type: string
                      description: The handler.
                    since:
                      type: string
                      format: date-time
                      description: It is told of nothing earlier.
                    told:
                      type: array
                      description: What it was told, for the cool-down and the notice of recovery.
                      items:
                        type: object
                        required:
                        - subject
                        - type
                        - severity
                        - at
                        - lastAt
                        properties:
                          subject:
                            type: string
                            description: The Pipeline, task or alert.
                          type:
                            type: string
                            enum:
                            - Success
                            - Failure
                            - Retry
                            - MissedDeadline
                            - Alert
                            - Recovery
                            description: What the handler was told.
                          severity:
                            type: string
                            enum:
                            - Info
                            - Warning
                            - Error
                            - Critical
                            description: How grave it was.
                          at:
                            type: string
                            format: date-time
                            description: When it was last told.
                          lastAt:
                            type: string
                            format: date-time
                            description: When it last happened.
                          suppressed:
                            type: integer
                            description: How many repeats were held back since.
              handled:
                type: object
                description: Internal. For each run, hashes of its events that have been dealt with, or a time up to which all have.
                additionalProperties:
                  type: array
                  items:
                    type: string
              starting:
                type: array
                description: Internal. Runs that are decided, and not yet seen to exist.
                items:
                  type: object
                  required:
                  - name
                  - spec
                  properties:
                    name:
                      type: string
                      description: Its name.
                    spec:
                      type: object
                      description: Its spec.
                      x-kubernetes-preserve-unknown-fields: true
              watermarks:
                type: array
                description: How far incremental tasks have come, up to 200. The tasks themselves read it from the workspace.
                items:
                  type: object
                  required:
                  - task
                  - value
                  - at
                  properties:
                    task:
                      type: string
                      description: The incremental task.
                    index:
                      type: integer
                      description: The item's position, in a mapped task.
                    value:
                      type: string
                      description: The highest value of the cursor that has been loaded.
                    at:
                      type: string
                      format: date-time
                      description: When the task reported it.
              applied:
                type: object
                required:
                - revision
                - run
                description: Internal. The run that the last apply started. Ready follows it, even once the run is pruned.
                properties:
                  revision:
                    type: string
                    description: A hash of the tasks and params that were applied.
                  run:
                    type: string
                    description: The run's name.
                  phase:
                    type: string
                    enum:
                    - Pending
                    - Running
                    - Succeeded
                    - Failed
                    - Cancelled
                    description: Its phase when last seen. Absent until the run exists.
                  reason:
                    type: string
                    description: Its reason when last seen.
                  message:
                    type: string
                    description: Its message when last seen.
            default:
              observedGeneration: -1
