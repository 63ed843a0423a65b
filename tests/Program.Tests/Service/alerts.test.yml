rule_files:
  - ../../../deploy/monitoring/alerts.yml

tests:
  - name: a healthy station raises nothing
    interval: 1m
    input_series:
      - { series: 'bs_state{instance="a",state="faulted"}', values: 0x20 }
      - { series: 'bs_loop_runs_total{instance="a",loop="slot"}', values: 0+60000x20 }
      - { series: 'bs_loop_missed_total{instance="a",loop="slot"}', values: 0+6x20 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 20m, exp_samples: [] }

  - name: a fault and missed slots raise their alerts
    interval: 1m
    input_series:
      - { series: 'bs_state{instance="a",state="faulted"}', values: 1x20 }
      - { series: 'bs_loop_runs_total{instance="a",loop="slot"}', values: 0+57000x20 }
      - { series: 'bs_loop_missed_total{instance="a",loop="slot"}', values: 0+3000x20 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="BsControllerFaulted"}', value: 1 }
          - { labels: '{alertname="BsControllerMissingDeadlines"}', value: 1 }
