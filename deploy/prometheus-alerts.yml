# Alerts for a Stile that Prometheus scrapes as the job "stile". See docs/deployment.md.
groups:
  - name: stile
    rules:
      - alert: StileDown
        expr: up{job="stile"} == 0 or absent(up{job="stile"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Stile {{ $labels.instance }} cannot be scraped
          description: Read its log. If it runs, check metrics.listen in stile.yaml.

      # The first failure of each service and home begins a series, in which increase() sees no rise.
      # So this rule, and two below, count in full a series that is new since the window began.
      - alert: StileUnavailable
        expr: |
          sum (
            stile_refusals_total{cause="unavailable"}
              unless stile_refusals_total offset 5m and on (instance) up{job="stile"} offset 5m == 1
            or increase(stile_refusals_total{cause="unavailable"}[5m])
          ) > 0
        for: 6m
        labels: { severity: critical }
        annotations:
          summary: Logins or /readyz end in status 503
          description: The database or the directory does not answer. The log says which.

      - alert: StileInternalErrors
        expr: |
          sum (
            stile_refusals_total{cause="internal"}
              unless stile_refusals_total offset 15m and on (instance) up{job="stile"} offset 15m == 1
            or increase(stile_refusals_total{cause="internal"}[15m])
          ) > 3
        labels: { severity: warning }
        annotations:
          summary: Requests fail unexpectedly
          description: The log has each trace, as "request failed".

      - alert: StileSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(stile_request_seconds_bucket[5m]))) > 2
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One request in twenty takes over two seconds
          description: Look at the CPU, the database, and whatever Stile calls during a login.

      - alert: StileHomeFailing
        expr: |
          sum by (home) (
            stile_refusals_total{cause=~"bad-answer|no-identifier|home-unavailable", home!=""}
              unless stile_refusals_total offset 15m and on (instance) up{job="stile"} offset 15m == 1
            or increase(stile_refusals_total{cause=~"bad-answer|no-identifier|home-unavailable", home!=""}[15m])
          ) > 10
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Logins fail at the home organisation {{ $labels.home }}
          description: It is down, or its key, clock or attributes have changed. The log names the cause.

      - alert: StileManyWrongCodes
        expr: sum(increase(stile_step_ups_total{outcome=~"wrong-code|wait|locked"}[15m])) > 100
        labels: { severity: warning }
        annotations:
          summary: Many second factors are wrong
          description: Someone may hold passwords and be guessing codes, or this server's clock is off.

      - alert: StileSmsFailing
        expr: sum(increase(stile_sms_total{outcome=~"unavailable|timed-out|busy"}[15m])) > 2
        labels: { severity: warning }
        annotations:
          summary: Text messages are not sent
          description: New users cannot set up a factor. The log has the provider's error, as "SMS not sent".

      - alert: StileSmsLimitReached
        expr: sum(increase(stile_sms_total{outcome="limit"}[1h])) > 20
        labels: { severity: warning }
        annotations:
          summary: Text messages are held back by the limits
          description: Either someone abuses them, or the limits under sms are too low for a rollout.

      # A text may wait an hour for the limits in "sms", and ten minutes more for its next attempt.
      - alert: StileNoticesWaiting
        expr: max by (channel) (stile_notice_wait_seconds) > 4500
        labels: { severity: warning }
        annotations:
          summary: A notice by {{ $labels.channel }} has waited for over 75 minutes
          description: Users are not told of changes. The log says why under "notice postponed".

      - alert: StileKeyExpiring
        expr: min by (use) (stile_key_days_left) < 60
        labels: { severity: warning }
        annotations:
          summary: The certificate for {{ $labels.use }} expires within 60 days
          description: Begin with "stile keys rotate publish". Peers need time to read the new key.

      - alert: StileMetadataNotRefreshed
        expr: max by (source) (stile_metadata_refresh_failures) > 0
        for: 6h
        labels: { severity: warning }
        annotations:
          summary: The metadata of {{ $labels.source }} has not been refreshed for six hours
          description: The last good copy serves until it expires. "stile check" names the cause.

      - alert: StileMetadataExpiring
        expr: min by (source) (stile_metadata_days_left) < 2 > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: The metadata of {{ $labels.source }} expires within two days
          description: Its publisher must issue a newer copy, or its parties can no longer log in.

      - alert: StileMetadataMissing
        expr: min by (source) (stile_metadata_parties) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.source }} supplies no home organisation and no service'
          description: Its metadata has expired or was never loaded. "stile check" names the cause.

      - alert: StileReloadFailed
        expr: stile_reload_succeeded == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} could not reload, and runs on its old configuration'
          description: The next start may fail too. The log line "not reloaded" names the cause.

      - alert: StileRestartNeeded
        expr: stile_reload_restart_keys > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} has changed keys that only a restart takes up'
          description: The log names them at each reload.
