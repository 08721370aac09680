apiVersion: leat.dev/v1alpha1
kind: Pipeline
metadata:
  name: changes
spec:
  workspace: {claim: examples}
  params:
    - {name: events, default: changes-1.ndjson}
  tasks:
    - name: merge
      etl:
        from: {path: "{{ params.events }}"}
        steps:
          - flatten: {column: row, prefix: ""}
          - dedupe: {by: [id], latestBy: changed_at}
          # A deleted row stays as a marker, so that an older event that comes late cannot bring it back.
          - select: [id, name, city, "op = 'delete' AS deleted", changed_at]
        to:
          - {path: out/customers.csv, mode: Merge, key: [id], newerBy: changed_at}
