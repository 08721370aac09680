# yaml-language-server: $schema=../../crds/editor/leat.schema.json
apiVersion: leat.dev/v1alpha1
kind: PipelineTest
metadata:
  name: starter
spec:
  pipeline: starter
  cases:
    - name: small orders do not count
      task: orders
      given:
        params: {least: 10}
        rows:
          - {id: 1, region: east, amount: 9.99}
          - {id: 2, region: east, amount: 10.00}
      expect:
        rows:
          - {region: east, revenue: 10}
