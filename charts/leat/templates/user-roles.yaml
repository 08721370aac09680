{{- if .Values.userRoles.enabled }}
{{- $kinds := "[pipelines, pipelineruns, backfills, connections, pools, assets]" }}
# No resource holds a Secret's value, and a status holds nothing that view cannot read in Pods and their logs.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: leat-view
  labels: {{- include "leat.labels" . | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - apiGroups: [leat.dev]
    resources: {{ $kinds }}
    verbs: [get, list, watch]
---
# Only the operator writes a status.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: leat-edit
  labels: {{- include "leat.labels" . | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
  - apiGroups: [leat.dev]
    resources: {{ $kinds }}
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
---
# Starts, cancels, clears and approves runs of what others have written, and runs no code of its own.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: leat-trigger
  labels: {{- include "leat.labels" . | nindent 4 }}
rules:
  - apiGroups: [leat.dev]
    resources: {{ $kinds }}
    verbs: [get, list, watch]
  - apiGroups: [leat.dev]
    resources: [pipelineruns, backfills]
    verbs: [create, update, patch]
{{- end }}
