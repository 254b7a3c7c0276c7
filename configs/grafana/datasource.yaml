# For Grafana's provisioning/datasources. If you have a Prometheus data source
# already, put its uid in alerting.yaml instead.
apiVersion: 1
datasources:
  - name: Lifebank Prometheus
    uid: lifebank-prometheus
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
