name: acme
title: Acme Pay
signature:
  header: Acme-Signature
  content: "{timestamp}.{body}"
  entry: "v1={digest}"
timestamp: {header: Acme-Timestamp, tolerance: 5m}
event_id: {field: id, format: evt_*20}
type_field: type
delivery: {timeout: 2m}
retry: {waits: [1m, 10m, 1h]}
events:
  - type: payment.settled
    body: '{"id":"{{event_id}}","type":"{{event_type}}","payment":"{{resource_id}}"}'
  - type: payment.refunded
    body: '{"id":"{{event_id}}","type":"{{event_type}}","payment":"{{resource_id}}","cents":500}'
vectors:
  - secret: example
    timestamp: 1700000000
    body: "{}"
    signature: v1=1de36e9055755a7b6b78576e4e2c0a1f24d277b5b1a6adc92d8d88d9f62fcff3
