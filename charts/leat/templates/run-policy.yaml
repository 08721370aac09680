{{- if .Values.userRoles.enabled }}
# The other half of leat-trigger. A run's trigger decides its limits and what its handler is told, and its owner when it is
# deleted. Only the operator, and those who could edit the Pipeline anyway, may choose them.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: leat-runs
  labels: {{- include "leat.labels" . | nindent 4 }}
spec:
  matchConstraints:
    resourceRules:
      - apiGroups: [leat.dev]
        apiVersions: ["*"]
        operations: [CREATE, UPDATE]
        resources: [pipelineruns]
  variables:
    - name: pipeline
      expression: authorizer.group('leat.dev').resource('pipelines').namespace(request.namespace).name(object.spec.pipeline)
    - name: isTrusted
      expression: >-
        variables.pipeline.subresource('status').check('update').allowed() || variables.pipeline.check('patch').allowed()
    - name: trigger
      expression: "dyn(object.spec).?trigger.orValue({'type': 'Manual'})"
  validations:
    - expression: >-
        oldObject != null
        || variables.trigger.type == 'Manual' && variables.trigger.all(field, field in ['type', 'by'])
        || variables.isTrusted
      message: only the operator starts a run of this kind; leave out spec.trigger, or give it only the type Manual and by
      reason: Forbidden
    - expression: >-
        dyn(object.metadata).?ownerReferences.orValue([])
          == (oldObject == null ? [] : dyn(oldObject.metadata).?ownerReferences.orValue([]))
        || variables.isTrusted
      message: the operator sets a run's owner; leave metadata.ownerReferences as it is
      reason: Forbidden
    - expression: >-
        dyn(object.metadata).?annotations[?'leat.dev/restoring'].orValue('')
          == (oldObject == null ? '' : dyn(oldObject.metadata).?annotations[?'leat.dev/restoring'].orValue(''))
        || variables.isTrusted
      message: leat.dev/restoring hides a run from the operator and its limits; leave that annotation as it is
      reason: Forbidden
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: leat-runs
  labels: {{- include "leat.labels" . | nindent 4 }}
spec:
  policyName: leat-runs
  validationActions: [Deny]
{{- end }}
