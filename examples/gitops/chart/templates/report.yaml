apiVersion: leat.dev/v1alpha1
kind: Pipeline
metadata:
  name: {{ .Release.Name }}-report
spec:
  schedule:
    cron: {{ .Values.cron | quote }}
  tasks:
    - name: write
      etl:
        from:
          rows:
            # Helm prints what stands in backticks as it is.
            - day: "{{`{{ ds }}`}}"
        to:
          - path: {{ .Values.path | quote }}
