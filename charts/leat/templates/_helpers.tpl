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
