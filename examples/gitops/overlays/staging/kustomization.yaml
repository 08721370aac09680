apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: data-staging
resources: [../../base]
patches:
  # A merge patch suits maps: the schedule keeps its timeZone.
  - patch: |-
      apiVersion: leat.dev/v1alpha1
      kind: Pipeline
      metadata: {name: orders}
      spec:
        schedule: {cron: "0 6 * * 1"}
        historyLimit: 3
