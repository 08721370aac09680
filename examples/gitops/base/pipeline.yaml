apiVersion: leat.dev/v1alpha1
kind: Pipeline
metadata: {name: orders}
spec:
  schedule: {cron: "0 6 * * *", timeZone: Europe/Berlin}
  tasks:
    - name: export
      etl:
        from:
          connection: shop
          query: SELECT * FROM orders WHERE day = {{ ds }}
        to:
          - path: orders/{{ ds }}.parquet
    - name: report
      dependsOn: [export]
      env:
        - {name: ROWS, value: "{{ tasks.export.outputs.rowsWritten }}"}
      shell: echo "exported $ROWS orders"
