# One server with its data in a volume.
#
#   export NETLAND_WRITE_KEY=$(openssl rand -hex 24)
#   docker compose -f docker/compose.yaml up --build --detach
name: netland

services:
  netland:
    image: netland:latest
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      NETLAND_WRITE_KEY: ${NETLAND_WRITE_KEY:?set it to a long random text}
      NETLAND_READ_KEY: ${NETLAND_READ_KEY:-}
      NETLAND_PUBLIC_URL: ${NETLAND_PUBLIC_URL:-}
      NETLAND_TRUSTED_PROXIES: ${NETLAND_TRUSTED_PROXIES:-}
      NETLAND_CORS_ORIGINS: ${NETLAND_CORS_ORIGINS:-}
    # Keys travel in clear, so other machines should come through a proxy with TLS (nginx.conf).
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - data:/data
    # The budgets for jobs and for the cache follow this limit.
    mem_limit: 4g
    # Longer than shutdown_timeout_seconds.
    stop_grace_period: 30s
    restart: unless-stopped
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  data:
