# Example alerts; docs/operations.md says what to do about each.
# Every sidecar reports the same gauges for a target, so `max by` makes one alert of them.
groups:
  - name: purge-sidecar
    rules:
      - alert: PurgeSidecarDown
        expr: up{job="purge-sidecar"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is down, or refuses Prometheus's token."

      - alert: PurgeSidecarNotReady
        expr: purge_sidecar_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} refuses changes, because Redis is away, full or read-only."

      - alert: PurgeTargetBlocked
        expr: max by (site, target) (purge_sidecar_target_health{state="blocked"}) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The credentials or set-up of {{ $labels.site }}/{{ $labels.target }} need mending."

      - alert: PurgeBacklogOld
        expr: max by (site, target) (purge_sidecar_backlog_age_seconds) > 600
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "A change has waited over 10 minutes for {{ $labels.site }}/{{ $labels.target }}."

      - alert: PurgeWebhooksRefused
        expr: max by (site) (purge_sidecar_problem{problem="refused"}) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Reports from {{ $labels.site }} are refused. Check the plugin's secret, clock and tag prefix."

      - alert: PurgeSiteAtOtherAddress
        expr: max by (site) (purge_sidecar_problem{problem="other-address"}) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "The WordPress of {{ $labels.site }} is not at SITE_URL, so purges miss its pages."

      - alert: PurgeSiteSilent
        expr: max by (site) (purge_sidecar_problem{problem=~"silent|unheard"}) == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "Nothing is heard from {{ $labels.site }}. Check that its plugin is active."

      - alert: PurgeStalePagesFound
        expr: max by (site) (purge_sidecar_problem{problem="stale-pages"}) == 1
        labels: { severity: warning }
        annotations:
          summary: "Checks have found stale pages on {{ $labels.site }}. They were purged, and the log has the likely cause."

      - alert: PurgePagesUnverified
        expr: max by (site) (purge_sidecar_problem{problem="unverified"}) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Most pages of {{ $labels.site }} cannot be checked. `purge-sidecar verify` says why."

      - alert: PurgeStorm
        expr: max by (site) (purge_sidecar_problem{problem="storm"}) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Something keeps emptying the cache of {{ $labels.site }}. `purge-sidecar causes` names it."

      - alert: PurgeItemsRejected
        expr: max by (site, target) (purge_sidecar_rejected_items) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }}/{{ $labels.target }} refused some items, whose pages may be stale."

      - alert: PurgeConfirmationSlow
        expr: >-
          histogram_quantile(0.5, sum by (site, target, le) (rate(purge_sidecar_confirmation_seconds_bucket[15m]))) > 30
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: "Most purges to {{ $labels.site }}/{{ $labels.target }} take over 30 s."

      - alert: PurgeBacklogFolded
        expr: sum by (site, target) (increase(purge_sidecar_items_coalesced_total{reason="folded"}[15m])) > 0
        labels: { severity: info }
        annotations:
          summary: "The backlog of {{ $labels.site }}/{{ $labels.target }} was folded into a broad purge."

      - alert: PurgeRedisLostData
        # A loss that is found at a start is counted before the first scrape, where `increase` cannot see it.
        expr: >-
          sum(increase(purge_sidecar_data_losses_total[1h])) > 0
          or sum(purge_sidecar_data_losses_total and (time() - process_start_time_seconds < 3600)) > 0
        labels: { severity: warning }
        annotations:
          summary: Redis came back without its data, so every site was purged. Check its persistence.

      - alert: PurgeDryRun
        expr: max by (site, target) (purge_sidecar_dry_run) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }} has no edge set, so nothing is purged."
