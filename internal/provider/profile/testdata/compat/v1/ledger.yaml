# Every key of version 1. Later releases must go on opening this file as it is.
version: 1
name: ledger
title: Ledger Pay
aliases: [ledgerpay]
source: docs.ledger.example/webhooks
headers:
  - {name: Ledger-Event, value: "{event_type}"}
  - {name: Ledger-Region, value: "{{option:region}}"}
signature:
  header: Ledger-Signature
  algorithm: sha512
  encoding: base64
  content: "{event_id}:{nonce}:{timestamp}:{body}"
  format: "t={timestamp};{signatures}"
  entry: "s={digest}"
  separator: ";"
  key_prefix: key_
  key_encoding: hex
  secret_prefix: key_
  algorithm_header: Ledger-Algorithm
  algorithm_names: {sha512: HS512}
  legacy: {header: Ledger-Checksum, algorithm: sha1, entry: "sha1={digest}"}
  refusal_statuses: [401]
timestamp: {header: Ledger-Time, unit: milliseconds, tolerance: 2m, must_refuse: true}
nonce: {header: Ledger-Nonce, lifetime: 4m}
event_id: {header: Ledger-Id, field: id, format: ev_*12, is_resource: false}
delivery:
  success: [200, 204]
  redirects: 1
  redirect_statuses: [307]
  https_only: true
  addresses: [192.0.2.1]
retry:
  waits: [1s, 1m]
  keep_signature: true
  headers: [{name: Ledger-Retry, value: "{retry_number}"}]
  stop_statuses: [410]
  stop_header: {name: Ledger-Stop, value: "1"}
handshake:
  body: '{"challenge":"{{challenge}}"}'
events:
  - {type: payment.updated, file: payloads/payment.json, resource_format: "pay_#8", state: settled}
  - {type: payment.deleted, body: '{"id":"{{event_id}}","kind":"payment.deleted","payment":"{{resource_id}}"}', resource_format: "pay_#8"}
lifecycle: [{type: payment.updated}, {type: payment.deleted}]
ordering: [{type: payment.updated, state: pending}, {type: payment.updated}]
type_field: kind
alternate_type_key: Kind
levels: {timestamp: should, timestamp.too-old: must}
weaknesses: [A SHA-1 checksum goes with every delivery.]
assumptions: [Bodies are indented.]
options:
  region: {about: Each account has a region., default: eu}
  timeout: {about: The time-out depends on the plan., default: 7s, sets: delivery.timeout}
  retries:
    about: Retries can be turned off.
    default: enabled
    values:
      enabled: {}
      disabled: {retry: {waits: [], keep_signature: false}}
vectors:
  - secret: key_616263
    event_id: ev_1
    nonce: n1
    timestamp: "1700000000000"
    body: "{}"
    signature: t=1700000000000;s=cmB/HVUnNPhzkpcx4I0LfpK8qlwktEn+ykkUlDb2kIuRuL9QfroqYYecVaw2Jf68DOWaI8VTHM6HaJJe5PEBBQ==
