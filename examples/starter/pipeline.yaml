# yaml-language-server: $schema=../../crds/editor/leat.schema.json
apiVersion: leat.dev/v1alpha1
kind: Pipeline
metadata:
  name: starter
spec:
  params:
    - {name: least, type: number, default: 0, description: The smallest order that counts}
  tasks:
    - name: orders
      etl:
        from:
          # Later, a path, a URL or a table.
          rows:
            - {id: 1, region: north, amount: 19.90}
            - {id: 2, region: south, amount: 5.25}
            - {id: 3, region: north, amount: 42.00}
            - {id: 4, region: south}
        steps:
          - check: {column: amount, required: true, onFailure: Drop}
          - filter: amount >= {{ params.least }}
          - aggregate: {by: [region], values: ["sum(amount) AS revenue"]}
          - sort: [region]
        to:
          - {path: out/revenue.csv}

    - name: report
      dependsOn: [orders]
      env:
        - {name: DROPPED, value: "{{ tasks.orders.outputs.rowsRejected }}"}
      shell: |
        cat out/revenue.csv
        echo "orders with no amount: $DROPPED"
