apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: data
resources: [../../base]
patches:
  - target: {group: leat.dev, kind: Connection, name: shop}
    patch: |-
      - {op: replace, path: /spec/url, value: "postgres://etl@db.example.com/shop"}
  # A merge patch would replace the whole list of tasks. The test fails the build if the task has moved.
  - target: {group: leat.dev, kind: Pipeline, name: orders}
    patch: |-
      - {op: test, path: /spec/tasks/0/name, value: export}
      - {op: add, path: /spec/tasks/0/retry, value: {limit: 3, delay: 5m}}
