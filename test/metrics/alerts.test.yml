# For `promtool test rules`. Samples are a minute apart.
rule_files: [../../deploy/prometheus/alerts.yml]
tests:
  - name: all is well for 10 minutes, and then nothing is
    interval: 1m
    input_series:
      - series: 'up{job="purge-sidecar"}'
        values: 1x10 0x40
      - series: "purge_sidecar_ready"
        values: 1x10 0x40
      - series: 'purge_sidecar_dry_run{site="s",target="t"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_target_health{site="s",target="t",state="blocked",instance="a"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_target_health{site="s",target="t",state="blocked",instance="b"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_backlog_age_seconds{site="s",target="t"}'
        values: 2x10 60+60x40
      - series: 'purge_sidecar_rejected_items{site="s",target="t"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_refused_requests_total{route="/api/v1/events",status="401"}'
        values: 1+1x50
      - series: 'purge_sidecar_problem{site="s",problem="refused"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_problem{site="s",problem="other-address"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_problem{site="s",problem="stale-pages"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_problem{site="s",problem="unverified"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_problem{site="s",problem="storm"}'
        values: 0x10 1x40
      - series: 'purge_sidecar_items_coalesced_total{site="s",target="t",reason="folded"}'
        values: 0x10 1+1x40
      - series: "purge_sidecar_data_losses_total"
        values: 0x10 1x40
      - series: 'purge_sidecar_confirmation_seconds_bucket{site="s",target="t",le="3"}'
        values: 0+1x10 10x40
      - series: 'purge_sidecar_confirmation_seconds_bucket{site="s",target="t",le="300"}'
        values: 0+1x50
      - series: 'purge_sidecar_confirmation_seconds_bucket{site="s",target="t",le="+Inf"}'
        values: 0+1x50
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 45m
        exp_samples:
          - { labels: '{alertname="PurgeSidecarDown"}', value: 1 }
          - { labels: '{alertname="PurgeSidecarNotReady"}', value: 1 }
          - { labels: '{alertname="PurgeTargetBlocked"}', value: 1 }
          - { labels: '{alertname="PurgeBacklogOld"}', value: 1 }
          - { labels: '{alertname="PurgeWebhooksRefused"}', value: 1 }
          - { labels: '{alertname="PurgeSiteAtOtherAddress"}', value: 1 }
          - { labels: '{alertname="PurgeStalePagesFound"}', value: 1 }
          - { labels: '{alertname="PurgePagesUnverified"}', value: 1 }
          - { labels: '{alertname="PurgeStorm"}', value: 1 }
          - { labels: '{alertname="PurgeItemsRejected"}', value: 1 }
          - { labels: '{alertname="PurgeConfirmationSlow"}', value: 1 }
          - { labels: '{alertname="PurgeBacklogFolded"}', value: 1 }
          - { labels: '{alertname="PurgeRedisLostData"}', value: 1 }
          - { labels: '{alertname="PurgeDryRun"}', value: 1 }

  - name: a loss that was found at the start
    interval: 1m
    input_series:
      - series: "purge_sidecar_data_losses_total"
        values: 1x70
      - series: "process_start_time_seconds"
        values: 0x70
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - { labels: '{alertname="PurgeRedisLostData"}', value: 1 }
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples: []

  - name: a site that stays silent
    interval: 1m
    input_series:
      - series: 'purge_sidecar_problem{site="s",problem="unheard"}'
        values: 1x70
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples:
          - { labels: '{alertname="PurgeSiteSilent"}', value: 1 }
