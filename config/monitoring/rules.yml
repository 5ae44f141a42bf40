# Alerting rules for Prometheus. They expect the scrape job to be named cbcd.
groups:
  - name: cbcd
    rules:
      - alert: CbcDown
        expr: up{job="cbcd"} == 0 or absent(up{job="cbcd"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: cbcd cannot be scraped, and may be taking no alerts.

      - alert: CbcNoPeerUp
        expr: max without (peer) (cbc_peer_up) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: No peer is connected, so no warning can go out.

      - alert: CbcPeerDown
        expr: cbc_peer_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.peer }} is not connected."

      # It has the alarm's own severity, and no delay: a warning may be failing now.
      - alert: CbcAlarm
        expr: cbc_alarms_active{kind!="peer_down"} > 0
        annotations:
          summary: "{{ $value }} active {{ $labels.kind }}; /api/v1/alarms names the objects."

      - alert: CbcNoCells
        expr: cbc_database_cells == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The cell database is empty.

      # A result's series begins with its first message, which increase() does not see.
      - alert: CbcMessageRefused
        expr: >-
          increase(cbc_cap_messages_total{result!~"accepted|repeat|dry_run|link_test"}[10m]) > 0
          or (cbc_cap_messages_total{result!~"accepted|repeat|dry_run|link_test"}
          unless cbc_cap_messages_total offset 10m)
        labels: {severity: major}
        annotations:
          summary: A CAP message was refused with {{ $labels.result }}.

      - alert: CbcSlowDispatch
        expr: histogram_quantile(0.9, rate(cbc_dispatch_latency_seconds_bucket[10m])) > 1
        labels: {severity: minor}
        annotations:
          summary: Over a tenth of the alerts took more than a second to leave.

      - alert: CbcSlowPeer
        expr: >-
          histogram_quantile(0.9, sum without (procedure) (rate(cbc_response_latency_seconds_bucket[10m]))) > 2.5
        labels: {severity: minor}
        annotations:
          summary: Over a tenth of the responses of {{ $labels.peer }} took more than 2.5 seconds.
