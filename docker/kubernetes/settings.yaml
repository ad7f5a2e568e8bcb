# Settings for both deployments. Edit them, and make the secret that docs/scaling.md describes.
apiVersion: v1
kind: ConfigMap
metadata:
  name: netland
data:
  NETLAND_BLOB_URL: s3://netland
  NETLAND_S3_REGION: us-east-1
  NETLAND_PUBLIC_URL: https://netland.example.org
  # The addresses of the gateway's proxies.
  NETLAND_TRUSTED_PROXIES: 10.0.0.0/8
  # 60% of a worker's limit. With it, the API refuses at once what no worker could run.
  NETLAND_JOB_MEMORY: 4900MiB
  NETLAND_LOG_FORMAT: json
