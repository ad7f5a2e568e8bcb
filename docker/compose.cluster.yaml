# A whole cluster on one host: two API replicas behind nginx, two workers, PostgreSQL and S3.
#
#   for name in NETLAND_WRITE_KEY POSTGRES_PASSWORD S3_SECRET; do
#       echo "$name=$(openssl rand -hex 24)"
#   done >docker/.env
#   docker compose -f docker/compose.cluster.yaml up --build
name: netland-cluster

x-netland: &netland
  image: netland:latest
  pull_policy: never
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s
  # Only uploads on their way in are kept here.
  volumes: [/data]
  depends_on:
    postgres: { condition: service_healthy }
    bucket: { condition: service_completed_successfully }

x-storage: &storage
  NETLAND_DATABASE_URL: postgres://netland:${POSTGRES_PASSWORD:?set it in docker/.env}@postgres/netland
  NETLAND_BLOB_URL: s3://netland
  NETLAND_S3_ENDPOINT: http://s3:8333
  NETLAND_S3_ACCESS_KEY_ID: netland
  NETLAND_S3_SECRET_ACCESS_KEY: ${S3_SECRET:?set it in docker/.env}
  # The same on both, so that the API refuses at once what no worker could run.
  NETLAND_JOB_MEMORY: 2400MiB

services:
  api:
    <<: *netland
    build: { context: .., dockerfile: docker/Dockerfile }
    command: [serve]
    environment:
      <<: *storage
      NETLAND_WORKERS: "0"
      NETLAND_WRITE_KEY: ${NETLAND_WRITE_KEY:?set it in docker/.env}
      NETLAND_READ_KEY: ${NETLAND_READ_KEY:-}
      NETLAND_PUBLIC_URL: ${NETLAND_PUBLIC_URL:-http://localhost:8080}
      NETLAND_TRUSTED_PROXIES: 10.0.0.0/8,172.16.0.0/12,192.168.0.0/16
    deploy:
      replicas: 2
      resources: { limits: { memory: 2G } }

  worker:
    <<: *netland
    command: [worker]
    environment: *storage
    deploy:
      replicas: 2
      resources: { limits: { memory: 4G } }

  proxy:
    image: nginx:stable-alpine
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"]
    configs: [{ source: proxy, target: /etc/nginx/conf.d/default.conf }]
    depends_on: [api]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: netland
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["rows:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, netland]
      interval: 2s
      retries: 30

  s3:
    image: &seaweedfs chrislusf/seaweedfs:4.18
    restart: unless-stopped
    command:
      - server
      - -ip=s3
      - -ip.bind=0.0.0.0
      - -master.telemetry=false
      - -master.volumeSizeLimitMB=1024
      - -volume.max=0
      - -dir=/data
      - -s3
      - -s3.config=/etc/s3.json
    configs: [{ source: s3, target: /etc/s3.json }]
    volumes: ["blobs:/data"]

  bucket:
    image: *seaweedfs
    entrypoint: [sh, -c]
    command:
      - |
        until printf 's3.bucket.create -name netland\ns3.bucket.list\n' |
            weed shell -master=s3:9333 | grep -q 'netland.*size'; do
          sleep 2
        done
    depends_on: [s3]

configs:
  s3:
    content: |
      {"identities": [{"name": "netland", "actions": ["Read", "Write", "List"],
        "credentials": [{"accessKey": "netland", "secretKey": "${S3_SECRET}"}]}]}
  proxy:
    content: |
      server {
          listen 8080;
          # A URL can hold a read key.
          access_log off;
          error_log stderr crit;
          client_max_body_size 0;
          # Asking Docker's name server anew follows replicas as they come and go.
          resolver 127.0.0.11 valid=5s;
          location / {
              set $$replicas api;
              proxy_pass http://$$replicas:8080;
              proxy_http_version 1.1;
              proxy_set_header Host $$http_host;
              proxy_set_header X-Forwarded-For $$remote_addr;
              proxy_buffering off;
              proxy_request_buffering off;
              proxy_read_timeout 10m;
          }
      }

volumes:
  rows:
  blobs:
