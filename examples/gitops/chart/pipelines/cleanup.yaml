apiVersion: leat.dev/v1alpha1
kind: Pipeline
metadata: {name: cleanup}
spec:
  tasks:
    - name: announce
      env:
        - {name: SINCE, value: "{{ interval.start }}"}
      shell: echo "cleaning up since $SINCE"
