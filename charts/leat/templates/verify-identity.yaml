{{- if .Values.verifyIdentity.enabled }}
{{- $name := printf "%s-%s-identity" (include "leat.name" .) .Release.Namespace }}
{{- $operator := printf "system:serviceaccount:%s:%s" .Release.Namespace (include "leat.name" .) }}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: {{ $name }}
  labels: {{- include "leat.labels" . | nindent 4 }}
spec:
  matchConstraints:
    resourceRules:
      - apiGroups: [leat.dev]
        apiVersions: ["*"]
        operations: [CREATE, UPDATE]
        resources: [pipelineruns, backfills]
    {{- with .Values.watchNamespace }}
    namespaceSelector:
      matchLabels: {kubernetes.io/metadata.name: {{ . | quote }}}
    {{- end }}
    {{- with .Values.watchNamespaceSelector }}
    namespaceSelector: {{- toYaml . | nindent 6 }}
    {{- end }}
  matchConditions:
    - name: not-exempt
      expression: {{ printf "!(request.userInfo.username in %s)" (append .Values.verifyIdentity.exempt $operator | toJson) | quote }}
  variables:
    - {name: me, expression: request.userInfo.username}
    - {name: isRun, expression: "request.kind.kind == 'PipelineRun'"}
    - {name: now, expression: dyn(object.spec)}
    - {name: before, expression: "oldObject == null ? dyn({}) : dyn(oldObject.spec)"}
  validations:
    - expression: >-
        !variables.isRun || oldObject != null
        || variables.now.?trigger.?type.orValue('') == 'Manual' && variables.now.?trigger.?by.orValue('') == variables.me
      messageExpression: "'set spec.trigger to {type: Manual, by: ' + variables.me + '}, or use leat trigger'"
    - expression: variables.isRun || oldObject != null || variables.now.?by.orValue('') == variables.me
      messageExpression: "'set spec.by to ' + variables.me + ', or use leat backfill'"
    - expression: >-
        ['cancel', 'cancelFinally', 'cancelledBy'].all(field, variables.now[?field] == variables.before[?field])
        || !variables.isRun || variables.now.?cancelledBy.orValue('') == variables.me
      messageExpression: "'set spec.cancelledBy to ' + variables.me + ', or use leat cancel'"
    - expression: >-
        !has(variables.now.actions) || variables.now.actions.all(name,
          variables.now.actions[name].?by.orValue('') == variables.me
          || variables.now.actions[?name] == variables.before.?actions[?name])
      messageExpression: "'set by in each new action to ' + variables.me + ', or use the leat command'"
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: {{ $name }}
  labels: {{- include "leat.labels" . | nindent 4 }}
spec:
  policyName: {{ $name }}
  validationActions: [Deny]
{{- end }}
