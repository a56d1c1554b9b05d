# The conformance run of docker-compose.yml, against the reference receiver.
version: 1
defaults:
  settle: 1m
  # Where a busy host leaves the timing measurement undecided, the source decides.
  source: /_source
endpoints:
  - name: trevex
    provider: trevex
    url: http://127.0.0.1:8080/trevex/webhook
    effects: {url: "/trevex/effects/{resource_id}"}
    fail: {url: "/trevex/fail/{resource_id}"}
  - name: advanceai
    provider: advanceai
    url: http://127.0.0.1:8080/advanceai/webhook
    effects: {url: "/advanceai/effects/{resource_id}"}
    fail: {url: "/advanceai/fail/{resource_id}"}
  - name: trebol
    provider: trebol
    url: http://127.0.0.1:8080/trebol/webhook
    effects: {url: "/trebol/effects/{resource_id}"}
    fail: {url: "/trebol/fail/{resource_id}"}
  - name: truv
    provider: truv
    url: http://127.0.0.1:8080/truv/webhook
    effects: {url: "/truv/effects/{resource_id}"}
    fail: {url: "/truv/fail/{resource_id}"}
  - name: kyve
    provider: kyve
    url: http://127.0.0.1:8080/kyve/webhook
    effects: {url: "/kyve/effects/{resource_id}"}
    fail: {url: "/kyve/fail/{resource_id}"}
