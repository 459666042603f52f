# Scrapes one sidecar. List each of several, and not their load balancer: counters are each process's own.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: purge-sidecar
    authorization:
      # Beside this file: purge-sidecar secret admin > admin-token
      credentials_file: admin-token
    static_configs:
      - targets: ["127.0.0.1:8080"]
