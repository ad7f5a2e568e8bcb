# The workers. autoscaling.yaml sets their number; without it there is one.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: netland-worker
spec:
  selector:
    matchLabels: &labels { app.kubernetes.io/name: netland, app.kubernetes.io/component: worker }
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
          args: [worker]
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
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: "4", memory: 8Gi }
            limits: { cpu: "4", memory: 8Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: scratch, mountPath: /data }
      volumes:
        - name: scratch
          emptyDir: { sizeLimit: 16Mi }
