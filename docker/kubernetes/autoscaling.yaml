# Scales the workers on the depth of the queue. It needs KEDA, which reads the depth from PostgreSQL.
# KEDA runs in another namespace, so NETLAND_DATABASE_URL must give the database's full host name,
# such as postgres.NAMESPACE.svc.cluster.local.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: netland-worker
spec:
  scaleTargetRef:
    name: netland-worker
  # One stays, so that a zoom never waits for a pod to start.
  minReplicaCount: 1
  maxReplicaCount: 8
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # A worker that is scaled away puts its job back, and the job starts over.
        scaleDown:
          stabilizationWindowSeconds: 600
  triggers:
    - type: postgresql
      metadata:
        query: SELECT COUNT(*) FROM jobs WHERE status IN ('queued', 'running')
        targetQueryValue: "2"
      authenticationRef:
        name: netland-database
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: netland-database
spec:
  secretTargetRef:
    - { parameter: connection, name: netland, key: NETLAND_DATABASE_URL }
