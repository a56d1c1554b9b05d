# This file configures "hookconform run". Paths in it are relative to its folder.
# The events are genuinely signed and your endpoint will process them, so use a staging deployment.
version: 1

endpoints:
  - name: my-endpoint
    provider: $PROVIDER # see "hookconform list providers"
    url: $URL
    # In place of url, you can let hookconform start the endpoint. It can then test restarts too.
    # launch: {cmd: node server.js, path: /webhook}

    # The secret itself stays out of this file. Name the environment variable that holds it,
    # or give the path of a file as secret_file.
    secret_env: HOOKCONFORM_SECRET

    # An effect probe tells hookconform how many times your work ran for one resource, such as
    # one invoice. It answers with a number, or with JSON such as {"count": 2, "state": "done"}.
    # Without a probe, some required checks cannot be decided, and the verdict is at best
    # "incomplete", which is neither a pass nor a failure. Uncomment one of these four kinds.
    effects:
      # url: "/test/effects/{resource_id}"
      # cmd: ./count-effects.sh "$HOOKCONFORM_RESOURCE_ID"
      # sql: {driver: postgres, dsn_env: DATABASE_URL, query: "SELECT count(*) FROM jobs WHERE resource_id = $1"}
      # log: {file: app.log, pattern: "handled {resource_id}"}

      # If your work may safely run twice, as an upsert may, you can declare that beside the probe.
      # The resource's state is then judged, and the count is not. Reports and certificates say
      # that you declared it.
      # idempotent: true

    # If your endpoint acts on only some types of event, name them.
    # events: [$EVENT]

    # If your endpoint ignores resources that it does not know, give a URL that creates one.
    # prepare: {url: "/test/resources/{resource_id}"}

    # Each of the next settings turns on checks that are skipped without it.
    # This names the previous secret, which still works while a new one is brought in.
    # previous_secret_env: HOOKCONFORM_PREVIOUS_SECRET
    # A POST to this URL makes the next work for a resource fail once.
    # fail: {url: "/test/fail-once/{resource_id}"}
    # This command kills the endpoint and starts it again.
    # restart_cmd: ./kill-and-restart.sh
    # These are other running copies of the endpoint.
    # replicas: ["http://localhost:8081/webhook"]
    # This source code is read to check how signatures are compared.
    # source: ./src

    # A waiver keeps a known failure from failing the command until a date. The check is still
    # run and shown, and the verdict does not change.
    # waivers: [{check: ordering.late-event, reason: "A fix is planned", expires: 2030-01-31}]

# These reports are written after each run.
# reports: [json=reports/report.json, html=reports/report.html]

# A check is either required ("must") or advisory ("should"). With strict, the command also
# fails when an advisory check does.
# strict: true
