# Sample alert rules for Prometheus. docs/monitoring.md has the scrape jobs that they expect.
# Every proxy reports the whole cluster, so each rule takes the worst value. Add your own label to each `by` if one
# Prometheus watches several clusters.
groups:
  - name: needletail
    rules:
      - alert: NeedletailDataUnreadable
        expr: min by (ring) (needletail_ring_spare_devices) < 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "A partition of {{ $labels.ring }} has too few copies on its primaries to be read."}
      - alert: NeedletailObjectsLost
        expr: max(needletail_lost_objects) > 0
        labels: {severity: critical}
        annotations: {summary: "Listed objects cannot be read. needletail status --lost names them."}
      - alert: NeedletailNoMargin
        expr: min by (ring) (needletail_ring_spare_devices and needletail_ring_lacking_partitions > 0) == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "A partition of {{ $labels.ring }} can take no more failures."}
      - alert: NeedletailRepairStalled
        expr: >-
          max by (ring) (min_over_time(needletail_ring_lacking_partitions[1h]) > 0
          and needletail_ring_lacking_partitions >= needletail_ring_lacking_partitions offset 1h)
        labels: {severity: warning}
        annotations: {summary: "As many partitions of {{ $labels.ring }} lack copies as an hour ago."}
      - alert: NeedletailServerDown
        expr: min by (node, kind) (needletail_server_up) == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The {{ $labels.kind }} server of {{ $labels.node }} does not answer."}
      - alert: NeedletailDeviceFailed
        expr: max by (node, device) (needletail_device_failed) == 1
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "Replace {{ $labels.device }} of {{ $labels.node }}."}
      - alert: NeedletailDeviceFilling
        expr: max by (node, device) (needletail_device_used_bytes / needletail_device_size_bytes) > 0.85
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.device }} of {{ $labels.node }} is over 85% full."}
      - alert: NeedletailRingsDiffer
        expr: max by (node) (needletail_server_differing_files) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.node }} has other rings, or another swift.conf, than a proxy."}
      - alert: NeedletailFilesNotLoaded
        expr: max by (node) (needletail_server_unloaded_files) > 0 or max by (proxy) (needletail_proxy_unloaded_files) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.node }}{{ $labels.proxy }} has not loaded its swift.conf, or a ring."}
      - alert: NeedletailSyncOverdue
        expr: max by (ring) (needletail_ring_overdue_devices) > 0
        labels: {severity: warning}
        annotations: {summary: "A device of {{ $labels.ring }} has not synced for two days."}
      - alert: NeedletailFilesSetAside
        expr: max by (node, device) (needletail_device_set_aside_bytes) > 0
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.device }} of {{ $labels.node }} has files in protected/ or stale/."}
      - alert: NeedletailProxyClockOff
        expr: max by (proxy) (abs(needletail_proxy_clock_offset_seconds)) > 2
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The clock of {{ $labels.proxy }} differs from the storage servers'."}
      - alert: NeedletailClockOff
        expr: max by (node) (abs(needletail_server_clock_offset_seconds)) > 2
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The clock of {{ $labels.node }} differs from a proxy's."}
      - alert: NeedletailLifepointsLate
        expr: max(needletail_lifepoints_wait_seconds) > 3600
        labels: {severity: warning}
        annotations: {summary: "A lifepoint has been due for over an hour."}
      - alert: NeedletailOffsiteBehind
        expr: max by (gateway) (needletail_offsite_lag_seconds) > 86400 or min by (gateway) (needletail_offsite_complete) == 0
        for: 1h
        labels: {severity: warning}
        annotations: {summary: "The off-site copy {{ $labels.gateway }} is incomplete, or over a day behind."}
      - alert: NeedletailPassFailing
        expr: needletail_pass_failed == 1
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.daemon }} keeps failing on {{ $labels.instance }}."}
      - alert: NeedletailProblemPersists
        expr: max(needletail_problems) > 0
        for: 1h
        labels: {severity: warning}
        annotations: {summary: "needletail status has listed a problem for an hour."}
      - alert: NeedletailErrors
        expr: >-
          sum by (instance) (rate(needletail_requests_total{job="needletail-proxy", status="5xx"}[5m]))
          / sum by (instance) (rate(needletail_requests_total{job="needletail-proxy"}[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} fails over 1% of requests."}
      - alert: NeedletailProxyDown
        expr: up{job="needletail-proxy"} == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} gives no metrics."}
