{{- /* The alerts and the dashboard are read as files, since they hold braces of their own. */}}
{{- $metrics := .Values.metrics }}
{{- if $metrics.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "leat.metadataWith" (list . $metrics.serviceMonitor) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "leat.selector" . | nindent 6 }}
  endpoints:
    - port: metrics
      interval: {{ $metrics.serviceMonitor.interval }}
      # Otherwise the operator's namespace would take the place of each Pipeline's.
      honorLabels: true
{{- end }}

{{- if $metrics.alerts.enabled }}
{{- $job := printf "job=%q" ($metrics.alerts.job | default (include "leat.name" .)) }}
{{- $file := .Files.Get "monitoring/alerts.yaml" | replace `job="leat"` $job | fromYaml }}
{{- $unknown := $metrics.alerts.disabled | default list }}
{{- range $group := $file.groups }}
  {{- $kept := list }}
  {{- range $group.rules }}
    {{- if has .alert $unknown }}
      {{- $unknown = without $unknown .alert }}
    {{- else }}
      {{- $kept = append $kept . }}
    {{- end }}
  {{- end }}
  {{- $_ := set $group "rules" $kept }}
{{- end }}
{{- with $unknown }}
  {{- fail (printf "metrics.alerts.disabled: there is no alert %s; monitoring/alerts.yaml has the names" (first .)) }}
{{- end }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "leat.metadataWith" (list . $metrics.alerts) | nindent 2 }}
spec: {{- toYaml $file | nindent 2 }}
{{- end }}

{{- if $metrics.dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "leat.metadataWith" (list . $metrics.dashboard) | nindent 2 }}
data:
  leat.json: | {{- .Files.Get "monitoring/dashboard.json" | nindent 4 }}
{{- end }}
