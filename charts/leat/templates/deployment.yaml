apiVersion: apps/v1
kind: Deployment
metadata: {{- include "leat.metadata" . | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{- include "leat.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "leat.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "leat.name" . }}
      {{- include "leat.pod" . | nindent 6 }}
      containers:
        - name: operator
          {{- include "leat.container" . | nindent 10 }}
          command: [leat-operator]
          args:
            - --runner-image={{ include "leat.image" . }}
            - --runner-pull-policy={{ .Values.image.pullPolicy }}
            {{- range .Values.image.pullSecrets }}
            - --runner-pull-secret={{ . }}
            {{- end }}
            {{- with .Values.restrictions }}
            - {{ print "--restrictions=" (toJson .) | quote }}
            {{- end }}
            {{- with .Values.watchNamespace }}
            - --namespace={{ . }}
            {{- end }}
            {{- if .Values.watchNamespaceSelector }}
            - {{ print "--namespace-selector=" (include "leat.namespaceSelector" .) | quote }}
            {{- end }}
            - --max-active-tasks={{ .Values.maxActiveTasks | int64 }}
            - --lease={{ include "leat.name" . }}
            - --lease-namespace={{ .Release.Namespace }}
            # The Pod's name, so that a restarted container takes its Lease back at once.
            - --identity=$(POD_NAME)
            - --log-level={{ .Values.logLevel }}
            - --metrics-max-tasks={{ .Values.metrics.maxTasks | int64 }}
            {{- if .Values.openLineage.url }}
            - {{ print "--openlineage-url=" .Values.openLineage.url | quote }}
            - {{ print "--openlineage-namespace=" .Values.openLineage.namespace | quote }}
            {{- end }}
          env:
            - name: POD_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            {{- with .Values.openLineage.apiKeySecret }}
            - name: OPENLINEAGE_API_KEY
              valueFrom: {secretKeyRef: {{ toJson . }}}
            {{- end }}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{- toYaml .Values.resources | nindent 12 }}
