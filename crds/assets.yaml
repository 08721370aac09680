# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: assets.leat.dev
spec:
  group: leat.dev
  scope: Namespaced
  names:
    kind: Asset
    singular: asset
    plural: assets
    categories:
    - leat
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Updates
      jsonPath: .status.lastEvent
      type: integer
    - name: Updated
      jsonPath: .status.updatedAt
      type: date
    - name: Age
      jsonPath: .metadata.creationTimestamp
      type: date
    schema:
      openAPIV3Schema:
        type: object
        description: The numbered updates of a dataset. It is made on first use.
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
            description: A dataset that Pipelines update and start on.
            properties:
              description:
                type: string
                maxLength: 2000
                description: What the dataset is.
              update:
                type: string
                maxLength: 200
                description: Each new value here is an update from outside, such as a date.
          status:
            type: object
            description: Its numbered updates.
            properties:
              formatVersion:
                type: integer
                description: The format of this status. An older Leat leaves the resource alone.
              observedGeneration:
                type: integer
                description: The generation of the spec that this status describes.
              lastEvent:
                type: integer
                description: The number of the latest event.
              updatedAt:
                type: string
                format: date-time
                description: When that was recorded.
              observedUpdate:
                type: string
                description: Internal. The last value of spec.update that was recorded.
              events:
                type: array
                description: The latest 100 events.
                items:
                  type: object
                  required:
                  - number
                  - id
                  - at
                  properties:
                    number:
                      type: integer
                      description: Counts from 1.
                    id:
                      type: string
                      description: Internal. Keeps it from being recorded twice.
                    at:
                      type: string
                      format: date-time
                      description: When it was recorded.
                    run:
                      type: string
                      description: The run that made it.
                    task:
                      type: string
                      description: The task that made it.
                    through:
                      type: array
                      description: Internal. The Pipelines that led to it. It starts none of them again.
                      items:
                        type: string
            default:
              observedGeneration: -1
