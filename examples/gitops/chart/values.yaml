cron: "@daily"
# Helm does not look inside a value.
path: reports/{{ ds }}.csv
