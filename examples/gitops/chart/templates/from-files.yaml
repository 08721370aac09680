{{- /* A file outside templates/ is not rendered, so it stays a plain Pipeline that leat validate and leat run can read. */}}
{{- range $path, $_ := .Files.Glob "pipelines/*.yaml" }}
{{- $settings := dict "spec" (dict "schedule" (dict "cron" $.Values.cron)) }}
---
{{ mergeOverwrite ($.Files.Get $path | fromYaml) $settings | toYaml }}
{{- end }}
