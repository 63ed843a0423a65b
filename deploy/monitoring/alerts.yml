groups:
  - name: bs-controller
    rules:
      - alert: BsControllerDown
        expr: up{job="bs-controller"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer. Check that the amplifiers are off."

      - alert: BsControllerFaulted
        expr: bs_state{state="faulted"} == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has latched a fault. 'bsctl status' gives cause and remedy."

      - alert: BsControllerRadioLost
        expr: bs_radio_connected == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} gets no samples, and its downlink is muted."

      - alert: BsControllerMissingDeadlines
        expr: rate(bs_loop_missed_total[5m]) > 0.01 * rate(bs_loop_runs_total[5m])
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.loop }} loop of {{ $labels.instance }} misses more than 1% of its periods."

      - alert: BsControllerErrors
        expr: increase(bs_errors_total[10m]) > 10
        labels: { severity: warning }
        annotations:
          summary: "The devices of {{ $labels.instance }} keep failing now and then."

      - alert: BsControllerCalibrationStale
        expr: bs_calibration_state{state="stale"} == 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The calibration of {{ $labels.instance }} is stale. Run 'bsctl calibrate'."

      - alert: BsControllerUserSilent
        expr: bs_user_silent == 1
        for: 5m
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.instance }} does not hear the user on pilot {{ $labels.pilot }}."
