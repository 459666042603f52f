# Tavern for WordPress. It is safe only between the two servers of nginx.conf, so no visitor may reach its port.
strict: true
pidfile: /var/lib/tavern/tavern.pid
logger:
  level: warn
server:
  addr: "127.0.0.1:8081"
  read_timeout: 60s
  write_timeout: 60s
  idle_timeout: 90s
  read_header_timeout: 30s
  middleware:
    - name: recovery
      # Tavern crashes at its start without a window.
      options:
        fail_count_threshold: 20
        fail_window: 60
    - name: caching
      options:
        # WordPress chooses pages by their queries.
        include_query_in_cache_key: true
        # It would hand one answer to all who wait for it, even an answer that sets a cookie.
        collapsed_request: false
        # A refresh in the background can store an old page after its purge.
        fuzzy_refresh: false
  pprof:
    allow_local_request: false
  access_log:
    enabled: false
plugin:
  - name: purge
    options:
      # The exact IPv4 address that the sidecar connects from.
      allow_hosts: ["127.0.0.1"]
storage:
  driver: native
  db_type: pebble
  db_path: .indexdb
  # A directory purge misses whatever has not been loaded yet.
  async_load: false
  eviction_policy: lru
  selection_policy: hashring
  slice_size: 1048576
  # Keep this block and give it no store_path. With one, which is the default, directory purges do nothing.
  diraware:
    enabled: true
  buckets:
    - path: /var/lib/tavern/cache
      type: normal
      max_object_limit: 1000000
upstream:
  balancing: wrr
  # The inner server of nginx.conf, not WordPress itself.
  address: ["http://127.0.0.1:8082"]
