# Stile and its Postgres. Put POSTGRES_PASSWORD and STILE_SECRET in .env or the environment,
# and stile.yaml in config/. See docs/deployment.md.
services:
  stile:
    build: .
    restart: unless-stopped
    environment:
      DATABASE_URL: postgres://stile@postgres/stile
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a random value}
      STILE_SECRET: ${STILE_SECRET:?set it to 32 random characters or more, and keep a copy}
      # Passed on if set. Add other variables in docker-compose.override.yml.
      STILE_PREVIOUS_SECRET:
      TWILIO_ACCOUNT_SID:
      TWILIO_AUTH_TOKEN:
    volumes:
      - ./config:/etc/stile
    # For a TLS proxy on this host.
    ports:
      - 127.0.0.1:8080:8080
    read_only: true
    tmpfs: /tmp
    cap_drop: [ALL]
    security_opt: [no-new-privileges:true]
    stop_grace_period: 30s
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: stile
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a random value}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP: while it sets itself up, the server answers on its socket and then restarts.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, stile]
      interval: 5s
      retries: 12

volumes:
  postgres:
