# Version 1 of the format, with every key. Every later release must read it: never edit this file.
version: 1
seed: 42
concurrency: 4
features: [scenarios]
shard: 1/2
resume: reports/run.json
strict: true
allow_incomplete: true
verbose: true
reports: [json=reports/run.json, "html=reports/{endpoint}.html", junit=-]

defaults:
  provider: trevex
  secret_env: COMPAT_SECRET
  settle: 10s
  effects:
    url: /effects/{resource_id}
    headers: {Accept: application/json}

endpoints:
  - name: remote
    provider: standard
    provider_options: {headers: svix}
    url: https://staging.acme.example/webhook
    replicas: [https://second.acme.example/webhook]
    previous_secret_env: COMPAT_PREVIOUS
    retired_secret_env: COMPAT_RETIRED
    effects:
      headers_env: {Authorization: COMPAT_TOKEN}
    prepare:
      url: /resources/{resource_id}
      headers: {X-Tenant: acme}
      headers_env: {Authorization: COMPAT_TOKEN}
    fail:
      url: /fail/{resource_id}
      headers: {X-Tenant: acme}
      headers_env: {Authorization: COMPAT_TOKEN}
    restart_cmd: ./restart.sh
    source: src
    events: [invoice.paid]
    payloads: {invoice.paid: payloads/paid.json}
    tls: {ca: tls/ca.pem, client_cert: tls/client.pem, client_key: tls/client.key}
    headers: {X-Tenant: acme}
    headers_env: {X-Gateway: COMPAT_TOKEN}
    allowlist_url: https://edge.acme.example/webhook
    redirect_hosts: [hooks.acme.example]
    only: [signature, timing]
    skip: [signature.downgrade]
    real_time: true
    timing_budget: 1m
    timing_resolution: 50us
    rate: 2.5
    waivers:
      - {check: signature.junk-suffix, reason: The SDK allows it, expires: 2030-01-31}

  - name: process
    provider: profiles/ours.yaml
    secret_file: secrets/current.txt
    previous_secret_file: secrets/previous.txt
    retired_secret_file: secrets/retired.txt
    launch: {cmd: ./serve, env: {MODE: test}, path: /webhook, ready: /healthz, replicas: 2, timeout: 30s}
    effects: {log: {file: app.log, pattern: "handled {resource_id}"}}
    prepare: {cmd: ./prepare.sh}
    fail: {cmd: ./fail.sh}

  - name: image
    launch: {image: acme/receiver, args: [--quiet], port: 3000, volume: /data}
    effects: {downstream: {listen: "127.0.0.1:9000"}}

  - name: dockerfile
    launch: {dockerfile: build/Dockerfile, context: .}
    effects: {sql: {driver: postgres, dsn_env: COMPAT_DSN, query: SELECT count(*) FROM jobs WHERE id = $1}}

  - url: http://localhost:8080/webhook
    effects: {sql: {driver: sqlite, dsn: app.db, query: SELECT count(*) FROM jobs WHERE id = $1}}

  - url: http://localhost:8081/webhook
    effects: {cmd: ./count.sh}
