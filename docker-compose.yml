# `make compose` builds this stack, runs it and removes it. It keeps to what Compose 1.29 and v2 both read.

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-often: &often
  interval: 2s
  timeout: 30s
  retries: 60

services:
  providers:
    <<: *confined
    build: {context: ., target: hookconform}
    command: [serve, --listen, ":8025", --data, /data/mock.db, --allow-http, --verbose]
    environment:
      HOOKCONFORM_TOKEN: ${HOOKCONFORM_TOKEN:?choose a token for the mock providers}
    ports:
      # Any free port, unless HOOKCONFORM_PORT names one.
      - "127.0.0.1:${HOOKCONFORM_PORT:-}:8025"
    volumes:
      - data:/data
    healthcheck:
      <<: *often
      test: [CMD, /hookconform, serve, ping]

  receiver:
    <<: *confined
    build: {context: ., target: reference}
    entrypoint: [/receiver, --listen, ":8080", --provider, "trevex,advanceai,trebol,truv,kyve", --quiet]
    environment:
      HOOKCONFORM_SECRET: ${HOOKCONFORM_SECRET:?choose a signing secret}
    healthcheck:
      <<: *often
      test: [CMD, /hookconform, serve, ping, "http://127.0.0.1:8080/healthz"]

  conformance:
    <<: *confined
    build: {context: ., target: reference}
    command: [run, --config, /hookconform.yaml]
    environment:
      HOOKCONFORM_SECRET: ${HOOKCONFORM_SECRET:?choose a signing secret}
    # On the receiver's own loopback there is no rate limit, and plain HTTP is no finding.
    network_mode: service:receiver
    depends_on:
      providers: {condition: service_healthy}
      receiver: {condition: service_healthy}

volumes:
  data:
