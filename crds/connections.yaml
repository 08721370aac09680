# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: connections.leat.dev
spec:
  group: leat.dev
  scope: Namespaced
  names:
    kind: Connection
    singular: connection
    plural: connections
    categories:
    - leat
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Type
      jsonPath: .spec.type
      type: string
    - name: Breaker
      jsonPath: .status.state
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
        description: An outside system that tasks use.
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
            - type
            description: An outside system, and where its credentials are kept.
            properties:
              type:
                type: string
                enum:
                - http
                - kafka
                - smtp
                - slack
                - pagerduty
                - postgres
                - mysql
                - redshift
                - snowflake
                - bigquery
                - s3
                - gcs
                - azure
                description: The kind of system.
              description:
                type: string
                maxLength: 2000
                description: What the system is.
              url:
                type: string
                maxLength: 2000
                pattern: ^[a-z][a-z0-9+]*:\/\/([^/@:]*@)?[^/@]*(\/.*)?$
                description: Where it is. A URL that is itself a secret goes in secrets.url.
              secrets:
                type: object
                description: Where each credential is kept, by its name, such as password. Only a task's Pod reads them.
                additionalProperties:
                  type: object
                  required:
                  - name
                  - key
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: The Secret, in this namespace.
                    key:
                      type: string
                      minLength: 1
                      maxLength: 253
                      description: The key to read.
              rateLimit:
                type: object
                required:
                - requests
                - per
                description: "For the type http: holds for the tasks that share a workspace."
                properties:
                  requests:
                    type: integer
                    minimum: 1
                    maximum: 10000
                    description: How many requests may be sent.
                  per:
                    type: string
                    maxLength: 32
                    pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    description: In any span of this length, such as 15m.
              breaker:
                type: object
                required:
                - failures
                description: Holds back every task that uses it while it keeps failing.
                properties:
                  failures:
                    type: integer
                    minimum: 1
                    maximum: 100
                    description: How many attempts must fail in a row to open it.
                  coolDown:
                    type: string
                    maxLength: 32
                    pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    description: "How long it stays open before one trial is let through. Default: 1m."
              http:
                type: object
                description: Settings of the type http.
                properties:
                  apiKeyHeader:
                    type: string
                    pattern: ^[-\w!#$%&'*+.^`|~]+$
                    description: "The header for secrets.apiKey. Default: X-Api-Key."
                  apiKeyParam:
                    type: string
                    minLength: 1
                    description: The query parameter for secrets.apiKey, in place of a header.
                  oauth2:
                    type: object
                    required:
                    - tokenUrl
                    - clientId
                    description: Gets and renews a bearer token with client credentials.
                    properties:
                      tokenUrl:
                        type: string
                        maxLength: 2000
                        pattern: ^https?:\/\/[^/@\s]+(\/\S*)?$
                        description: The token endpoint.
                      clientId:
                        type: string
                        minLength: 1
                        maxLength: 256
                        description: Whose secrets.clientSecret is.
                      scopes:
                        minItems: 1
                        maxItems: 64
                        type: array
                        description: The scopes to ask for.
                        items:
                          type: string
                          minLength: 1
                      params:
                        type: object
                        description: Further fields of the request, such as audience.
                        additionalProperties:
                          type: string
                      secretIn:
                        type: string
                        enum:
                        - Header
                        - Body
                        description: "How the secret is sent. Default: Header, as HTTP Basic."
                  timeout:
                    type: string
                    maxLength: 32
                    pattern: ^([0-9]{1,6}(ms|s|m|h|d))+$
                    description: "For one request. A source's may take longer while data flows. Default: 30s."
                  retries:
                    type: integer
                    minimum: 0
                    maximum: 20
                    description: "How often one page or batch is tried again. Default: 3."
                  user:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: "Whose secrets.password is. Default: the user in the URL."
              kafka:
                type: object
                description: Settings of the type kafka.
                properties:
                  mechanism:
                    type: string
                    enum:
                    - PLAIN
                    - SCRAM-SHA-256
                    - SCRAM-SHA-512
                    description: "The SASL mechanism for the user and secrets.password. Default: PLAIN."
                  brokers:
                    maxItems: 16
                    type: array
                    description: Further brokers to start from, as host:port.
                    items:
                      type: string
                      pattern: ^[^\s/@]+:[0-9]{1,5}$
                  retries:
                    type: integer
                    minimum: 2
                    maximum: 20
                    description: "How often one request is tried again. Default: 5."
                  user:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: "Whose secrets.password is. Default: the user in the URL."
              postgres:
                type: object
                description: Settings of the type postgres.
                properties:
                  user:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: "Whose secrets.password is. Default: the user in the URL."
              mysql:
                type: object
                description: Settings of the type mysql.
                properties:
                  user:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: "Whose secrets.password is. Default: the user in the URL."
              redshift:
                type: object
                description: Settings of the type redshift.
                properties:
                  staging:
                    type: string
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: The s3 Connection through which rows are loaded. A sink needs it.
                  iamRole:
                    type: string
                    maxLength: 2000
                    pattern: ^arn:[\w+=,.@:/-]+$
                    description: "The role as which Redshift reads that bucket. Default: the cluster's default role."
                  user:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: "Whose secrets.password is. Default: the user in the URL."
              snowflake:
                type: object
                description: Settings of the type snowflake.
                properties:
                  warehouse:
                    type: string
                    minLength: 1
                    maxLength: 255
                    description: "The warehouse that runs the statements. Default: the user's."
                  role:
                    type: string
                    minLength: 1
                    maxLength: 255
                    description: "The role to act as. Default: the user's."
                  user:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: "Whose secrets.password is. Default: the user in the URL."
              bigquery:
                type: object
                description: Settings of the type bigquery.
                properties:
                  location:
                    type: string
                    minLength: 1
                    maxLength: 255
                    description: "Where jobs run, such as EU. Default: where their tables are."
                  staging:
                    type: string
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    description: "A gcs Connection to load through. Default: files are uploaded to the job."
                  endpoint:
                    type: string
                    maxLength: 2000
                    pattern: ^https?:\/\/[^/@?#]+(\/[^?#]*)?$
                    description: The server, if it is not the cloud's own.
              smtp:
                type: object
                required:
                - from
                description: Settings of the type smtp.
                properties:
                  from:
                    type: string
                    minLength: 3
                    maxLength: 320
                    description: The sender, such as Leat <leat@example.com>.
                  user:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: "Whose secrets.password is. Default: the user in the URL."
                  startTls:
                    type: boolean
                    description: "Whether smtp:// must turn to TLS. With false nothing is encrypted. Default: true."
              s3:
                type: object
                description: Settings of the type s3.
                properties:
                  endpoint:
                    type: string
                    maxLength: 2000
                    pattern: ^https?:\/\/[^/@?#]+(\/[^?#]*)?$
                    description: The server, if it is not the cloud's own.
                  region:
                    type: string
                    minLength: 1
                    maxLength: 64
                    description: "Default: AWS_REGION, or us-east-1."
                  pathStyle:
                    type: boolean
                    description: "Put the bucket in the path, not the host. Default: with endpoint."
                  anonymous:
                    type: boolean
                    description: Send no credentials, as to a public bucket.
              gcs:
                type: object
                description: Settings of the type gcs.
                properties:
                  endpoint:
                    type: string
                    maxLength: 2000
                    pattern: ^https?:\/\/[^/@?#]+(\/[^?#]*)?$
                    description: The server, if it is not the cloud's own.
                  anonymous:
                    type: boolean
                    description: Send no credentials, as to a public bucket.
              azure:
                type: object
                required:
                - account
                description: Settings of the type azure.
                properties:
                  account:
                    type: string
                    pattern: ^[a-z0-9]{3,24}$
                    description: The storage account.
                  endpoint:
                    type: string
                    maxLength: 2000
                    pattern: ^https?:\/\/[^/@?#]+(\/[^?#]*)?$
                    description: The server, if it is not the cloud's own.
                  anonymous:
                    type: boolean
                    description: Send no credentials, as to a public bucket.
          status:
            type: object
            description: The state of the circuit breaker.
            properties:
              formatVersion:
                type: integer
                description: The format of this status. An older Leat leaves the resource alone.
              observedGeneration:
                type: integer
                description: The generation of the spec that this status describes.
              state:
                type: string
                enum:
                - Closed
                - Open
                - HalfOpen
                - Invalid
                description: Closed lets tasks through, Open holds them, and HalfOpen lets one trial through.
              message:
                type: string
                description: Why, for a person.
              openUntil:
                type: string
                format: date-time
                description: When the cool-down ends.
              lastSuccessAt:
                type: string
                format: date-time
                description: When an attempt that uses it last succeeded.
              failures:
                type: array
                description: The latest failures since then.
                items:
                  type: object
                  required:
                  - job
                  - at
                  properties:
                    job:
                      type: string
                      description: The attempt's Job.
                    at:
                      type: string
                      format: date-time
                      description: When it failed.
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
            default:
              observedGeneration: -1
