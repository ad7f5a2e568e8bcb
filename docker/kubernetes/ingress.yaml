# For ingress-nginx. Put in the host of NETLAND_PUBLIC_URL, and the secret that holds its certificate.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: netland
  annotations:
    # The default refuses an upload of more than 1 MB. netland has its own limit.
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    # A large upload is answered once it has been read.
    nginx.ingress.kubernetes.io/proxy-read-timeout: "600"
    # A URL can hold a read key.
    nginx.ingress.kubernetes.io/enable-access-log: "false"
spec:
  ingressClassName: nginx
  tls:
    - { hosts: [netland.example.org], secretName: netland-tls }
  rules:
    - host: netland.example.org
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: netland, port: { name: http } }
