# For Grafana's provisioning/dashboards.
apiVersion: 1
providers:
  - name: lifebank
    folder: Lifebank
    type: file
    options:
      path: /usr/share/lifebank/grafana
