{{- $name := include "leat.name" . }}
{{- $kind := ternary "ClusterRole" "Role" (empty .Values.watchNamespace) }}
{{- /* Releases in two namespaces may share a name, and these objects live outside both. */}}
{{- $role := printf "%s-%s" $name .Release.Namespace }}
apiVersion: v1
kind: ServiceAccount
metadata: {{- include "leat.metadata" . | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  name: {{ $role }}
  {{- with .Values.watchNamespace }}
  namespace: {{ . | quote }}
  {{- end }}
  labels: {{- include "leat.labels" . | nindent 4 }}
# Nothing here reads a Secret or edits a Pipeline's spec.
rules:
  - apiGroups: [leat.dev]
    resources: [pipelines]
    verbs: [get, list, watch]
  - apiGroups: [leat.dev]
    resources: [backfills, pools, connections]
    verbs: [list, watch]
  - apiGroups: [leat.dev]
    resources: [assets]
    verbs: [list, watch, create]
  - apiGroups: [leat.dev]
    resources: [pipelineruns]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [leat.dev]
    resources: [pipelines/status, pipelineruns/status, backfills/status, assets/status, pools/status, connections/status]
    verbs: [update]
  - apiGroups: [batch]
    resources: [jobs]
    verbs: [get, list, watch, create, delete]
  # delete: a Pod whose Job was removed without it.
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch, delete]
  # A failure's last lines, and results too large for a termination message.
  - apiGroups: [""]
    resources: [pods/log]
    verbs: [get]
  # list, watch: only an Event says why a Job has no Pod, or a Pod no volume.
  - apiGroups: [""]
    resources: [events]
    verbs: [list, watch, create]
  # Params, and outputs too large for a status. It can neither list nor change a ConfigMap.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get, create]
  # Workspaces.
  - apiGroups: [""]
    resources: [persistentvolumeclaims]
    verbs: [get, create]
  {{- if .Values.watchNamespaceSelector }}
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [list, watch]
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  name: {{ $role }}
  {{- with .Values.watchNamespace }}
  namespace: {{ . | quote }}
  {{- end }}
  labels: {{- include "leat.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: {{ $kind }}, name: {{ $role }}}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace }}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}-election
  namespace: {{ .Release.Namespace }}
  labels: {{- include "leat.labels" . | nindent 4 }}
rules:
  # RBAC cannot limit create by name.
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [{{ $name }}]
    verbs: [get, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}-election
  namespace: {{ .Release.Namespace }}
  labels: {{- include "leat.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-election}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace }}}
