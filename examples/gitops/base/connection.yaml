apiVersion: leat.dev/v1alpha1
kind: Connection
metadata: {name: shop}
spec:
  type: postgres
  url: postgres://etl@db.staging.example.com/shop
  secrets:
    password: {name: shop, key: password}
