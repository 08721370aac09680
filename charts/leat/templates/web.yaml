{{- if .Values.web.enabled }}
{{- $name := printf "%s-web" (include "leat.name" .) }}
{{- /* Under another name than the operator's, so that its Service and Deployment do not select these Pods. */}}
{{- $selector := merge (dict "app.kubernetes.io/name" "leat-web") (include "leat.selector" . | fromYaml) }}
{{- $labels := merge (dict) $selector (include "leat.labels" . | fromYaml) }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace }}
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  selector:
    matchLabels: {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (dict) $labels .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      # It has no credentials to lend a viewer.
      automountServiceAccountToken: false
      {{- include "leat.pod" . | nindent 6 }}
      volumes:
        - {name: authority, configMap: {name: kube-root-ca.crt}}
      containers:
        - name: web
          {{- include "leat.container" . | nindent 10 }}
          command: [leat-web]
          args:
            - --ca-file=/authority/ca.crt
            - {{ printf "--label=%s" .Values.web.clusterName | quote }}
            {{- with .Values.watchNamespace }}
            - --namespace={{ . }}
            {{- end }}
          volumeMounts:
            - {name: authority, mountPath: /authority, readOnly: true}
          ports:
            - {name: http, containerPort: 8080}
          readinessProbe:
            httpGet: {path: /icon.svg, port: http}
            periodSeconds: 2
            timeoutSeconds: 5
          resources: {{- toYaml .Values.web.resources | nindent 12 }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace }}
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  selector: {{- toYaml $selector | nindent 4 }}
  ports:
    - {name: http, port: 80, targetPort: http}
{{- end }}
