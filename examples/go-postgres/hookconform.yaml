version: 1
endpoints:
  - name: go-postgres
    provider: kyve
    source: .
    launch:
      cmd: go run .
      env:
        KYVE_WEBHOOK_SECRET: ${HOOKCONFORM_SECRET}
        # A killed "go run" leaves its build folder behind, and this one is removed at the end.
        GOTMPDIR: ${HOOKCONFORM_DATA_DIR}
      path: /webhooks/kyve
      replicas: 2
    effects:
      sql:
        driver: postgres
        dsn_env: DATABASE_URL
        # Not the inbox: its primary key would hide work that ran twice.
        query: |
          SELECT count(*), (SELECT status FROM resources WHERE id = $1)
          FROM notifications WHERE resource_id = $1
