version: 1
endpoints:
  - name: express
    provider: trevex
    launch:
      cmd: node server.js
      env:
        NODE_PATH: /usr/share/nodejs # where Debian installs Express
      path: /webhooks/trevex
    effects:
      log:
        file: data/approvals.jsonl
        pattern: '"request_id":"{resource_id}"'
    source: .
