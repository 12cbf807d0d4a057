# Untested: it passes `docker compose config`, but has never been run. See docs/scaling.md.
name: carecenter

x-site: &site
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  init: true
  volumes: ["data:/data"]
  environment:
    CARECENTER_URL: ${CARECENTER_URL:?the https:// address of your proxy}
    CARECENTER_SECRET_KEY: ${CARECENTER_SECRET_KEY:?at least 50 random characters}
    DATABASE_URL: postgresql://carecenter:${POSTGRES_PASSWORD:?letters and digits}@database/carecenter
    REDIS_URL: redis://broker/0
    # These are passed on if they are set. Without a bucket, logs are kept in the volume.
    CARECENTER_METRICS_TOKEN:
    CARECENTER_EMAIL_URL:
    CARECENTER_EMAIL_FROM:
    CARECENTER_S3_BUCKET:
    CARECENTER_S3_ENDPOINT:
    CARECENTER_S3_REGION:
    AWS_ACCESS_KEY_ID:
    AWS_SECRET_ACCESS_KEY:
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_started}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: carecenter
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, carecenter]
      interval: 2s
      retries: 30
  broker:
    image: redis:7
    command: [redis-server, --save, ""]
    restart: unless-stopped
  migrate:
    <<: *site
    command: [migrate]
    restart: "no"
    depends_on:
      database: {condition: service_healthy}
  web:
    <<: *site
    command: [web, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *site
    command: [worker, --queue, default]
    cpu_shares: 128
  urgent-worker:
    <<: *site
    command: [worker, --queue, urgent]
  beat:
    <<: *site
    command: [beat]
  monitor:
    <<: *site
    command: [monitor]

volumes:
  data:
  database:
