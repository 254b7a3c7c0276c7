# For Grafana's provisioning/alerting, where Grafana alerts and not Alertmanager.
# It needs no recording rule.
apiVersion: 1
groups:
  - orgId: 1
    name: lifebank
    folder: Lifebank
    interval: 1m
    rules:
      - uid: lifebank-overdrawn
        title: LifebankOverdrawn
        condition: B
        for: 15m
        noDataState: NoData
        execErrState: Error
        labels:
          severity: warning
        annotations:
          summary: The processor has used more life than its target allows.
          description: The poorest account is over ten minutes under its floor.
        data:
          - refId: A
            datasourceUid: lifebank-prometheus
            relativeTimeRange: {from: 600, to: 0}
            model:
              refId: A
              instant: true
              expr: min without (account) (lifebank_balance_seconds and lifebank_wear_ratio) - clamp_max(lifebank_floor_seconds, 0)
          - refId: B
            datasourceUid: __expr__
            model:
              refId: B
              type: threshold
              expression: A
              conditions:
                - evaluator: {type: lt, params: [-600]}
