version: 1
name: github
title: GitHub
source: docs.github.com/webhooks

headers:
  - {name: User-Agent, value: GitHub-Hookshot/0a1b2c3}
  - {name: X-GitHub-Event, value: "{event_type}"}
  - {name: X-GitHub-Hook-ID, value: "100000001"}
  - {name: X-GitHub-Hook-Installation-Target-ID, value: "200000002"}
  - {name: X-GitHub-Hook-Installation-Target-Type, value: repository}
signature:
  header: X-Hub-Signature-256
  entry: "sha256={digest}"
  legacy: {header: X-Hub-Signature, algorithm: sha1, entry: "sha1={digest}"}
event_id:
  header: X-GitHub-Delivery

delivery:
  timeout: 10s

events:
  - {type: issues, file: payloads/github/issues.json, resource_format: "#10", state: opened}
  - {type: push, file: payloads/github/push.json, resource_format: x40}
  - {type: ping, file: payloads/github/ping.json, resource_format: "#9"}
lifecycle:
  - {type: issues, state: opened}
  - {type: issues, state: edited}
  - {type: issues, state: reopened}

levels:
  delivery.redirect: should

options:
  edition:
    about: The time-out is 10 seconds on github.com (cloud) and 30 on GitHub Enterprise Server (enterprise).
    default: cloud
    values:
      cloud: {}
      enterprise:
        delivery: {timeout: 30s}

assumptions:
  - The webhook's content type is JSON. Form-encoded deliveries are not sent.
  - That a redirect counts as a failure is unconfirmed. None is followed, and answering with one is only advised against.
  - Each resource holds its main fields, not all that GitHub sends.
weaknesses:
  - No time is signed, so a captured delivery stays valid until the secret changes.
  - The delivery's id and the event's type travel in headers that are not signed, so a replay can change both.
  - A failed delivery is not retried unless someone asks for it again.
  - A SHA-1 signature goes with every delivery, and a receiver may rely on that one.

vectors:
  - secret: It's a Secret to Everybody
    body: Hello, World!
    signature: sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17
