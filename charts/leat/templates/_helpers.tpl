{{- define "leat.name" -}}
{{ ternary .Release.Name (printf "%s-leat" .Release.Name) (contains "leat" .Release.Name) | trunc 54 | trimSuffix "-" }}
{{- end }}

{{- define "leat.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "leat.selector" -}}
app.kubernetes.io/name: leat
app.kubernetes.io/instance: {{ .Release.Name }}
{{- end }}

{{- define "leat.labels" -}}
{{ include "leat.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "leat.metadata" -}}
name: {{ include "leat.name" . }}
namespace: {{ .Release.Namespace }}
labels: {{- include "leat.labels" . | nindent 2 }}
{{- end }}

{{- /* Takes the root, and values that have further labels and perhaps annotations. */}}
{{- define "leat.metadataWith" -}}
{{- $more := pick (last .) "labels" "annotations" }}
{{- mergeOverwrite (include "leat.metadata" (first .) | fromYaml) $more | toYaml }}
{{- end }}

{{- define "leat.pod" -}}
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- range $field := list "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
{{- with get $.Values $field }}
{{ $field }}: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "leat.container" -}}
image: {{ include "leat.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end }}

{{- /* watchNamespaceSelector, as the API takes it in a query. */}}
{{- define "leat.namespaceSelector" -}}
{{- if .Values.watchNamespace }}
{{- fail "watchNamespace and watchNamespaceSelector cannot both be set; remove one" }}
{{- end }}
{{- $terms := list }}
{{- range $key, $value := .Values.watchNamespaceSelector.matchLabels }}
{{- $terms = append $terms (printf "%s=%s" $key $value) }}
{{- end }}
{{- range .Values.watchNamespaceSelector.matchExpressions }}
{{- if eq (empty .values) (hasSuffix "In" .operator) }}
{{- fail (printf "watchNamespaceSelector: for %s, give values with In and NotIn, and with no other operator" .key) }}
{{- else if .values }}
{{- $terms = append $terms (printf "%s %s (%s)" .key (lower .operator) (join "," .values)) }}
{{- else }}
{{- $terms = append $terms (print (ternary "" "!" (eq .operator "Exists")) .key) }}
{{- end }}
{{- end }}
{{- join "," $terms }}
{{- end }}
