# promtool test rules config/monitoring/rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 30s
tests:
  - name: a daemon that stops answering, and then is no target at all
    interval: 1m
    input_series:
      - {series: 'up{job="cbcd",instance="a"}', values: 1 1 0 0 0 stale}
    alert_rule_test:
      - {alertname: CbcDown, eval_time: 2m}
      - alertname: CbcDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {job: cbcd, instance: a, severity: critical}
            exp_annotations: &down {summary: "cbcd cannot be scraped, and may be taking no alerts."}
      - alertname: CbcDown
        eval_time: 7m
        exp_alerts:
          - {exp_labels: {job: cbcd, severity: critical}, exp_annotations: *down}

  - name: one peer is lost, and then the other
    interval: 1m
    input_series:
      - {series: 'cbc_peer_up{peer="a"}', values: 1 0 0 0 0}
      - {series: 'cbc_peer_up{peer="b"}', values: 1 1 1 0 0}
    alert_rule_test:
      - {alertname: CbcPeerDown, eval_time: 1m}
      - alertname: CbcPeerDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {peer: a, severity: critical}
            exp_annotations: {summary: a is not connected.}
      - {alertname: CbcNoPeerUp, eval_time: 2m}
      - alertname: CbcNoPeerUp
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No peer is connected, so no warning can go out."}

  - name: an alarm fires at once and ends with its cause
    interval: 1m
    input_series:
      - {series: 'cbc_alarms_active{kind="cell_failure",severity="major"}', values: 0 2 0}
      - {series: 'cbc_alarms_active{kind="peer_down",severity="critical"}', values: 1 1 1}
    alert_rule_test:
      - alertname: CbcAlarm
        eval_time: 1m
        exp_alerts:
          - exp_labels: {kind: cell_failure, severity: major}
            exp_annotations: {summary: 2 active cell_failure; /api/v1/alarms names the objects.}
      - {alertname: CbcAlarm, eval_time: 2m}

  - name: the cells are loaded late
    interval: 1m
    input_series:
      - {series: cbc_database_cells, values: 0x6 108}
    alert_rule_test:
      - alertname: CbcNoCells
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: The cell database is empty.}
      - {alertname: CbcNoCells, eval_time: 7m}

  - name: the very first refusal, and a later one
    interval: 1m
    input_series:
      - {series: 'cbc_cap_messages_total{result="accepted"}', values: 1+1x30}
      - {series: 'cbc_cap_messages_total{result="no_cells"}', values: _ _ 1x20 2x5}
    alert_rule_test:
      - {alertname: CbcMessageRefused, eval_time: 1m}
      - alertname: CbcMessageRefused
        eval_time: 2m
        exp_alerts: &refused
          - exp_labels: {result: no_cells, severity: major}
            exp_annotations: {summary: A CAP message was refused with no_cells.}
      - {alertname: CbcMessageRefused, eval_time: 20m}
      - {alertname: CbcMessageRefused, eval_time: 24m, exp_alerts: *refused}

  - name: quick at first, and then slow
    interval: 1m
    input_series:
      - {series: 'cbc_dispatch_latency_seconds_bucket{le="1"}', values: 0+1x5 5x5}
      - {series: 'cbc_dispatch_latency_seconds_bucket{le="5"}', values: 0+1x11}
      - {series: 'cbc_dispatch_latency_seconds_bucket{le="+Inf"}', values: 0+1x11}
      - {series: 'cbc_response_latency_seconds_bucket{peer="a",procedure="write",le="2.5"}', values: 0+1x5 5x5}
      - {series: 'cbc_response_latency_seconds_bucket{peer="a",procedure="write",le="5"}', values: 0+1x11}
      - {series: 'cbc_response_latency_seconds_bucket{peer="a",procedure="write",le="+Inf"}', values: 0+1x11}
    alert_rule_test:
      - {alertname: CbcSlowDispatch, eval_time: 5m}
      - {alertname: CbcSlowPeer, eval_time: 5m}
      - alertname: CbcSlowDispatch
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: minor}
            exp_annotations: {summary: Over a tenth of the alerts took more than a second to leave.}
      - alertname: CbcSlowPeer
        eval_time: 10m
        exp_alerts:
          - exp_labels: {peer: a, severity: minor}
            exp_annotations: {summary: Over a tenth of the responses of a took more than 2.5 seconds.}
