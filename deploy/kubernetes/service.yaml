apiVersion: v1
kind: Service
metadata:
  name: scrim
spec:
  # Both families where the cluster has both, and otherwise the one that it has.
  ipFamilyPolicy: PreferDualStack
  selector:
    app.kubernetes.io/name: scrim
  ports:
    - name: http
      port: 80
      targetPort: http
