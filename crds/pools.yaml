# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pools.leat.dev
spec:
  group: leat.dev
  scope: Namespaced
  names:
    kind: Pool
    singular: pool
    plural: pools
    categories:
    - leat
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Slots
      jsonPath: .spec.slots
      type: integer
    - name: Used
      jsonPath: .status.used
      type: integer
    - name: Waiting
      jsonPath: .status.waiting
      type: integer
    - name: Age
      jsonPath: .metadata.creationTimestamp
      type: date
    schema:
      openAPIV3Schema:
        type: object
        description: A limit on attempts at once, shared by the Pipelines of a namespace.
        required:
        - spec
        properties:
          apiVersion:
            type: string
          kind:
            type: string
          metadata:
            type: object
            properties:
              name:
                type: string
                maxLength: 63
          spec:
            type: object
            required:
            - slots
            description: A number of slots that tasks share.
            properties:
              description:
                type: string
                maxLength: 2000
                description: What the Pool protects.
              slots:
                type: integer
                minimum: 0
                maximum: 100000
                description: How many slots its tasks may hold at once. 0 holds them all back.
          status:
            type: object
            description: For display. The operator counts live attempts, and never reads this.
            properties:
              formatVersion:
                type: integer
                description: The format of this status. An older Leat leaves the resource alone.
              observedGeneration:
                type: integer
                description: The generation of the spec that this status describes.
              used:
                type: integer
                description: The slots that live attempts hold.
              waiting:
                type: integer
                description: How many tasks wait for slots.
            default:
              observedGeneration: -1
