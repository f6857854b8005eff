# Prefect on PostgreSQL, and a worker for one workspace. From the repository's root:
#   export WINDSIEVE_WORKSPACE=/srv/windsieve POSTGRES_PASSWORD=...
#   docker compose -f deployments/compose.yaml up -d
# The workspace must exist (`windsieve init`), and be writable by user 1000.
name: windsieve

x-windsieve: &windsieve
  image: windsieve
  build:
    context: ..
    dockerfile: deployments/Dockerfile
  pull_policy: build
  restart: unless-stopped

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for Prefect's database}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "prefect"]
      interval: 5s
      retries: 20

  prefect:
    <<: *windsieve
    command: prefect server start --host 0.0.0.0
    environment:
      PREFECT_SERVER_DATABASE_DRIVER: postgresql+asyncpg
      PREFECT_SERVER_DATABASE_HOST: postgres
      PREFECT_SERVER_DATABASE_NAME: prefect
      PREFECT_SERVER_DATABASE_USER: prefect
      PREFECT_SERVER_DATABASE_PASSWORD: ${POSTGRES_PASSWORD}
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
      PREFECT_SERVER_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4200,http://localhost:4200
      # Leases in memory would end with the server, and leave their slots taken for good.
      PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE: prefect.server.concurrency.lease_storage.filesystem
      PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED: events,flow_runs
    volumes:
      - prefect:/home/windsieve
    ports:
      - 127.0.0.1:4200:4200 # the API has no login, so it stays on loopback
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "python", "-c", "import httpx; httpx.get('http://127.0.0.1:4200/api/health').raise_for_status()"]
      interval: 5s
      retries: 60

  worker:
    <<: *windsieve
    command:
      - sh
      - -c
      - >-
        prefect work-pool create windsieve --type process --overwrite
        && prefect --no-prompt deploy --all
        && exec prefect worker start --pool windsieve
    environment:
      PREFECT_API_URL: http://prefect:4200/api
    volumes:
      - ${WINDSIEVE_WORKSPACE:?name the workspace's folder}:/workspace
    depends_on:
      prefect:
        condition: service_healthy

volumes:
  postgres:
  prefect:
