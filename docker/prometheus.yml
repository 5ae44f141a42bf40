global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - cbcd/rules.yml

scrape_configs:
  - job_name: cbcd
    authorization:
      credentials_file: /run/secrets/cbcd.token
    static_configs:
      - targets: ["cbcd:8080"]
