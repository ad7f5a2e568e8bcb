# Put in your controller's class, the host of NETLAND_PUBLIC_URL, and the secret that holds its certificate.
apiVersion: gateway.networking.k8s.io/v1
kind: Gateway
metadata:
  name: netland
spec:
  gatewayClassName: example
  listeners:
    - name: https
      hostname: netland.example.org
      port: 443
      protocol: HTTPS
      tls:
        mode: Terminate
        certificateRefs: [{ name: netland-tls }]
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: netland
spec:
  parentRefs: [{ name: netland }]
  rules:
    - backendRefs: [{ name: netland, port: 80 }]
      # No limit, since an upload or a job's events can take any time. netland drops a client that stalls.
      timeouts: { request: 0s }
