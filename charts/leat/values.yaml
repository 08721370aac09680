image:
  # One image serves the operator and the tasks. None is published, so build your own: see the README.
  repository: leat
  # Default: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of pull Secrets. Task Pods use them too, so each namespace with Pipelines needs its own copy.
  pullSecrets: []

# Serve only this namespace, with a Role instead of a ClusterRole. Empty serves all.
watchNamespace: ""

# Or serve the namespaces that this label selector matches, such as {matchLabels: {shard: a}}. See docs/scale.md.
watchNamespaceSelector: {}

# Install and upgrade the CRDs with the chart. An uninstall keeps them, and so every Pipeline.
# Disable it for a second release in the same cluster, or if you apply crds/ yourself.
crds:
  enabled: true

# Install the ClusterRoles leat-view, leat-edit and leat-trigger. The first two extend Kubernetes' view, edit and admin.
# With them comes an admission policy, which keeps a run made by hand from passing as one of the operator's.
# Disable it for a second release in the same cluster.
userRoles:
  enabled: true

# What tasks may use. A list that is left out allows everything, and an empty one nothing. See docs/security.md.
restrictions: {}
  # Whole names, or ones that end in /* or :*. The image above is always allowed.
  # images: [registry.example.com/data/*, "python:*"]
  # NAME in every namespace, NAMESPACE/NAME or NAMESPACE/*.
  # serviceAccounts: [loader, finance/spark]
  # The workspace is always allowed.
  # volumeTypes: [configMap, secret, emptyDir, persistentVolumeClaim]

# How many task Pods may exist at once, over all runs.
maxActiveTasks: 1000

# One replica leads; further ones stand by.
replicas: 1

# debug, info, warn or error.
logLevel: info

metrics:
  # How many of a Pipeline's tasks get series of their own. The rest are counted together.
  maxTasks: 50
  # These two need the Prometheus Operator. labels are for its selectors, such as {release: kube-prometheus-stack}.
  serviceMonitor:
    enabled: false
    labels: {}
    interval: 30s
  alerts:
    enabled: false
    labels: {}
    # The names of alerts to leave out.
    disabled: []
    # The job label of the operator's series. Default: the Service's name, which the ServiceMonitor gives them.
    job: ""
  # A ConfigMap, for Grafana's sidecar to find by its label.
  dashboard:
    enabled: false
    labels: {grafana_dashboard: "1"}
    annotations: {}

openLineage:
  # Where to post events, such as http://marquez.lineage:5000/api/v1/lineage. Empty sends none.
  url: ""
  # OpenLineage's namespace for the jobs. Give each cluster its own.
  namespace: leat
  # A bearer token in a Secret of the release's namespace, such as {name: lineage, key: token}.
  apiKeySecret: {}

# The web page, in a Pod with no credentials: each viewer brings a Kubernetes token. Put TLS in front of it.
web:
  enabled: false
  # The cluster's name on the page.
  clusterName: cluster
  resources:
    requests: {cpu: 10m, memory: 96Mi}
    limits: {memory: 512Mi}

# Refuse a run, a Backfill, an action or a cancel that does not name its true sender, so that a run's record can be trusted.
verifyIdentity:
  enabled: false
  # Users who may write any name, such as the one that restores a backup.
  exempt: []

resources:
  requests: {cpu: 50m, memory: 128Mi}
  limits: {memory: 1Gi}

# For the operator's Pod and the web page's. Tasks have their own in the Pipeline.
podLabels: {}
podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""
podSecurityContext:
  runAsNonRoot: true
  seccompProfile: {type: RuntimeDefault}
