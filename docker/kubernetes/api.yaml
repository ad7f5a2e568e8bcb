# The API and the explorer. It needs no sticky sessions.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: netland-api
spec:
  replicas: 2
  selector:
    matchLabels: &labels { app.kubernetes.io/name: netland, app.kubernetes.io/component: api }
  template:
    metadata:
      labels: *labels
    spec:
      # Kubernetes would otherwise set NETLAND_* variables, which netland refuses as unknown settings.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: netland
          image: netland:latest
          imagePullPolicy: IfNotPresent
          # The delay serves on while the gateway learns that this replica is going.
          args: [serve, --workers, "0", --set, shutdown_delay_seconds=5]
          envFrom:
            - configMapRef: { name: netland }
            - secretRef: { name: netland }
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          # An S3 outage would take every replica out at once, though each can answer from its cache.
          readinessProbe:
            httpGet: { path: "/readyz?blobs=false", port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { cpu: "2", memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: scratch, mountPath: /data }
      volumes:
        - name: scratch
          emptyDir: { sizeLimit: 20Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: netland
spec:
  selector: { app.kubernetes.io/name: netland, app.kubernetes.io/component: api }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: netland-api
spec:
  minAvailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: netland, app.kubernetes.io/component: api }
