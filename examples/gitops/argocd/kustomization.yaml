# Adds the health check to argocd-cm. List this folder under components where you install Argo CD.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configMapGenerator:
  - name: argocd-cm
    behavior: merge
    options: {disableNameSuffixHash: true}
    files:
      - resource.customizations.health.leat.dev_Pipeline=health.lua
      - resource.customizations.health.leat.dev_PipelineRun=health.lua
      - resource.customizations.health.leat.dev_Backfill=health.lua
      - resource.customizations.health.leat.dev_Connection=health.lua
      - resource.customizations.health.leat.dev_Pool=health.lua
      - resource.customizations.health.leat.dev_Asset=health.lua
