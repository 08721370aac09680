apiVersion: leat.dev/v1alpha1
kind: Pipeline
metadata:
  name: shops
spec:
  params:
    - {name: shops, type: list, default: [north, south, west]}
  groups:
    - name: per-shop
      forEach: "{{ params.shops }}"
      mapping: {maxActive: 2, tolerance: 40%}
  tasks:
    - name: fetch
      group: per-shop
      shell: |
        if [ "$LEAT_ITEM" = south ]; then echo "the till is offline"; exit 1; fi
        echo "{\"sales\": ${#LEAT_ITEM}00}" > "$LEAT_OUTPUT"
    - name: convert
      group: per-shop
      dependsOn: [fetch]
      env: [{name: SALES, value: "{{ tasks.fetch.outputs.sales }}"}] # this shop's
      shell: |
        echo "{\"euros\": $((SALES * 2))}" > "$LEAT_OUTPUT"
    - name: total
      dependsOn: [per-shop]
      env: [{name: EUROS, value: "{{ tasks.convert.outputs.filter(o, o != null).map(o, o.euros) }}"}] # every shop's
      python: |
        import json, os
        euros = json.loads(os.environ["EUROS"])
        print(f"{sum(euros)} euros from {len(euros)} shops")
