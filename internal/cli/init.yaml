# The configuration of "hookconform run". Paths are relative to this file.
# The events are genuinely signed and will be processed, so use a staging deployment.
version: 1

endpoints:
  - name: my-endpoint
    provider: $PROVIDER # see "hookconform list providers"
    url: $URL
    # Or, in place of url, let the harness start it. Then it can test restarts too.
    # launch: {cmd: node server.js, path: /webhook}

    # The secret itself stays out of this file. Name its variable, or use secret_file.
    secret_env: HOOKCONFORM_SECRET

    # The effect probe says how many times your work ran for one resource: 2, or
    # {"count": 2, "state": "done"}. Without one, the verdict is at best "incomplete".
    # Uncomment one kind.
    effects:
      # url: "/test/effects/{resource_id}"
      # cmd: ./count-effects.sh "$HOOKCONFORM_RESOURCE_ID"
      # sql: {driver: postgres, dsn_env: DATABASE_URL, query: "SELECT count(*) FROM jobs WHERE resource_id = $1"}
      # log: {file: app.log, pattern: "handled {resource_id}"}

      # Beside a probe, you can declare that the work is an upsert, which may safely run again. It is
      # then judged by the state, not by the count. Reports and certificates show this as your statement.
      # idempotent: true

    # If your endpoint acts on only some types of event, name them.
    # events: [$EVENT]

    # If it ignores ids that it does not know, create each resource first.
    # prepare: {url: "/test/resources/{resource_id}"}

    # Each of these turns on further checks.
    # previous_secret_env: HOOKCONFORM_PREVIOUS_SECRET
    # fail: {url: "/test/fail-once/{resource_id}"}
    # restart_cmd: ./kill-and-restart.sh
    # replicas: ["http://localhost:8081/webhook"]
    # source: ./src

    # A known failure can be accepted until a date. It is still run and shown.
    # waivers: [{check: ordering.late-event, reason: "A fix is planned", expires: 2030-01-31}]

# reports: [json=reports/report.json, html=reports/report.html]
# strict: true
