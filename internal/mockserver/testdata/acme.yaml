# A provider for tests. Its time-out is long enough for any machine.
version: 1
name: acme
title: Acme Payments
signature:
  header: Acme-Signature
  content: "{timestamp}.{body}"
  format: "t={timestamp},{signatures}"
  entry: "v1={digest}"
  separator: ","
timestamp: {tolerance: 5m}
event_id: {header: Acme-Event, field: id, format: evt_x16}
type_field: type
delivery: {success: [200]}
retry:
  waits: [1m, 1h]
  stop_statuses: [410]
handshake:
  body: '{"challenge":"{{challenge}}"}'
events:
  - type: order.paid
    state: paid
    body: '{"id":"{{event_id}}", "type":"{{event_type}}", "order":{"id":"{{resource_id}}", "status":"{{state}}", "total":1.50}}'
  - type: order.refunded
    state: refunded
    body: '{"id":"{{event_id}}", "type":"{{event_type}}", "order":{"id":"{{resource_id}}", "status":"{{state}}"}}'
options:
  timeout: {about: How long an attempt may take., default: 10m, sets: delivery.timeout}
