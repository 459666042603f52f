# docs/deployment.md says what to put in .env. That file must exist, even if the shell gives every setting.

x-sidecar: &sidecar
  build: .
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 45s
  depends_on:
    redis: { condition: service_healthy }

x-sidecar-settings: &sidecar-settings
  REDIS_URL: redis://redis:6379
  WEBHOOK_SECRET: ${WEBHOOK_SECRET:?Set it in .env, or check its spelling there. openssl rand -hex 32 makes a good value}
  ADMIN_TOKEN: ${ADMIN_TOKEN:?Set it in .env, or check its spelling there. openssl rand -hex 32 makes a good value}

x-demo-wordpress: &demo-wordpress
  profiles: [demo]
  networks: [demo]
  volumes:
    - demo-wordpress:/var/www/html
    - ./wordpress-plugin:/var/www/html/wp-content/plugins/purge-sidecar:ro
  environment:
    WORDPRESS_DB_HOST: demo-mariadb
    WORDPRESS_DB_NAME: wordpress
    WORDPRESS_DB_USER: wordpress
    WORDPRESS_DB_PASSWORD: ${DEMO_PASSWORD:-}
    WORDPRESS_CONFIG_EXTRA: |
      define('PURGE_SIDECAR_URL', 'http://demo-sidecar:8080');
      define('PURGE_SIDECAR_SECRET', getenv('WEBHOOK_SECRET'));
    WEBHOOK_SECRET:
    DEMO_PASSWORD:
    SITE_URL: &demo-url http://localhost:8000

services:
  sidecar:
    <<: *sidecar
    restart: unless-stopped
    ports: ["${PUBLISH_ADDRESS:-127.0.0.1:8080}:8080"]
    networks: [default, queue]
    # Remembers that Redis has been used, so that a Redis that comes back empty is noticed.
    volumes: ["sidecar:/app/data"]
    # This machine's name inside the container, which Docker on Linux does not give by itself.
    extra_hosts: ["host.docker.internal:host-gateway"]
    # All of it, so that the sidecar can point out a misspelt name. The entries below win over it.
    env_file: .env
    environment:
      <<: *sidecar-settings
      HOST: 0.0.0.0
      PORT: "8080"
      DATA_DIR: /app/data
      # In .env, these would describe another Redis, or files that the container does not have. Empty counts as unset.
      CONFIG_FILE: ""
      ADMIN_TOKEN_FILE: ""
      WEBHOOK_SECRET_FILE: ""
      REDIS_URL_FILE: ""
      REDIS_PREFIX: ""
      REDIS_MIN_REPLICAS: ""
      REDIS_TLS_CA_FILE: ""
      REDIS_TLS_CERT_FILE: ""
      REDIS_TLS_KEY_FILE: ""
      # Each of these is passed on if the shell or .env sets it.
      LOG_LEVEL:
      TRUSTED_PROXIES:
      BATCH_WINDOW_MS:
      EDGE_TIMEOUT_MS:
      AUDIT_MAX_ENTRIES:
      AUDIT_MAX_AGE_DAYS:
      PAGE_INDEX_MAX_URLS:
      PAGE_INDEX_TTL_DAYS:
      SITE_URL:
      SITE_ALIASES:
      ORIGIN_URL:
      WEBHOOK_SECRET_PREVIOUS:
      TAG_PREFIX:
      SECOND_PURGE_MS:
      REPORT_RENDERS:
      WARM:
      VERIFY_PER_HOUR:
      FETCH_PER_SECOND:
      FETCH_CONCURRENCY:
      EDGE_TYPE:
      EDGE_URL:
      EDGE_SECRET:
      EDGE_ZONE_ID:
      EDGE_PREFIXES:
      EDGE_BATCH_SIZE:
      EDGE_GAP_MS:
      EDGE_SETTLE_MS:
      EDGE_REQUESTS_PER_MINUTE:
      EDGE_REQUESTS_PER_HOUR:
      EDGE_GLOBAL_PER_HOUR:
      EDGE_PLAN:
      EDGE_ACCOUNT:
      EDGE_GLOBAL:
      EDGE_URL_BATCH_SIZE:
      EDGE_BURST:
      EDGE_URLS_PER_SECOND:
      EDGE_CALLS_PER_5_MINUTES:
      EDGE_SOFT:
      EDGE_SHIELDING:
      EDGE_PURGES_PER_HOUR:
      EDGE_METHOD:
      EDGE_BANS:
      EDGE_HEADER:
      EDGE_HEADER_BYTES:
      EDGE_PURGE_PATH:
      EDGE_SCHEME:
      EDGE_QUERY_IN_KEY:
      EDGE_VARY:
      EDGE_POLL_MS:

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction, --save, ""]
    volumes: ["redis:/data"]
    networks: [queue]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      retries: 60

  # The demo has a sidecar of its own, so that it never sends a purge to the edge in your .env.
  demo-sidecar:
    <<: *sidecar
    profiles: [demo]
    ports: ["127.0.0.1:8081:8080"]
    networks: [demo, queue]
    volumes: ["demo-sidecar:/app/data"]
    environment:
      <<: *sidecar-settings
      REDIS_PREFIX: demo
      EDGE_TYPE: varnish-xkey
      EDGE_URL: http://demo-varnish
      EDGE_BANS: "true"
      SITE_URL: *demo-url

  demo-varnish:
    profiles: [demo]
    build: { context: deploy, dockerfile: demo/Dockerfile }
    ports: ["127.0.0.1:8000:80"]
    networks: [demo]
    depends_on:
      demo-sidecar: { condition: service_healthy }
      demo-install: { condition: service_completed_successfully }

  demo-wordpress:
    <<: *demo-wordpress
    image: wordpress:6-apache
    healthcheck:
      test: [CMD, curl, -fsSo, /dev/null, http://localhost/readme.html]
      interval: 2s
      retries: 60
    depends_on:
      demo-mariadb: { condition: service_healthy }

  demo-install:
    <<: *demo-wordpress
    image: wordpress:cli
    user: "33:33" # The owner of the files in the Apache image.
    command: [sh, /install.sh]
    volumes:
      - demo-wordpress:/var/www/html
      - ./wordpress-plugin:/var/www/html/wp-content/plugins/purge-sidecar:ro
      - ./deploy/demo/install.sh:/install.sh:ro
    depends_on:
      demo-wordpress: { condition: service_healthy }

  demo-mariadb:
    profiles: [demo]
    image: mariadb:11
    networks: [demo]
    volumes: ["demo-mariadb:/var/lib/mysql"]
    environment:
      # Not marked as required, because Compose would then ask for it without the profile too. MariaDB refuses an empty one.
      MARIADB_ROOT_PASSWORD: ${DEMO_PASSWORD:-}
      MARIADB_DATABASE: wordpress
      MARIADB_USER: wordpress
      MARIADB_PASSWORD: ${DEMO_PASSWORD:-}
    healthcheck:
      test: [CMD, healthcheck.sh, --connect, --innodb_initialized]
      interval: 2s
      retries: 60

networks:
  # Redis has no password, so only the sidecars share its network.
  queue: { internal: true }
  demo: {}

volumes:
  sidecar: {}
  redis: {}
  demo-sidecar: {}
  demo-wordpress: {}
  demo-mariadb: {}
