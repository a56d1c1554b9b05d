version: 1
name: standard
title: Standard Webhooks
aliases: [svix]
source: github.com/standard-webhooks/standard-webhooks

signature:
  header: webhook-signature
  encoding: base64
  content: "{event_id}.{timestamp}.{body}"
  entry: "v1,{digest}"
  separator: " "
  key_prefix: whsec_
  key_encoding: base64
timestamp:
  header: webhook-timestamp
  tolerance: 5m
event_id:
  header: webhook-id
  format: msg_*27
type_field: type

retry:
  stop_statuses: [410]
  stop_disables: true
  honour_retry_after: true

events:
  - {type: contact.created, file: payloads/standard/contact.json, state: invited}
  - {type: contact.updated, file: payloads/standard/contact.json, state: active}
  - {type: contact.deleted, file: payloads/standard/contact.json, state: deleted}
lifecycle:
  - {type: contact.created}
  - {type: contact.updated}
  - {type: contact.deleted}
ordering:
  - {type: contact.updated, state: invited}
  - {type: contact.updated, state: active}
  - {type: contact.updated, state: archived}

options:
  headers:
    about: A sender uses the specification's header names (standard), or Svix's (svix), which start with svix-.
    default: standard
    values:
      standard: {}
      svix:
        headers:
          - {name: User-Agent, value: Svix-Webhooks/1.0}
        signature: {header: svix-signature}
        timestamp: {header: svix-timestamp}
        event_id: {header: svix-id}
  retry_waits:
    about: Each sender has its own retry schedule. The specification suggests one.
    default: 5s, 5m, 30m, 2h, 5h, 10h, 14h, 20h, 24h
    sets: retry.waits
  timeout:
    about: The specification suggests a time-out of 15 to 30 seconds.
    default: 30s
    sets: delivery.timeout

assumptions:
  - Each sender defines its own event types. The contact events are examples, to be replaced with the sender's own payloads.
  - The specification asks senders to take Retry-After into account, but not how. A retry waits for the longer of that and its schedule.
  - Deliveries are signed with a shared secret. The Ed25519 variant is not sent.

vectors:
  - secret: whsec_aG9va2NvbmZvcm0tdmVjdG9yLWtleS0x
    event_id: msg_1
    timestamp: "1700000000"
    body: '{"a":1}'
    signature: v1,SGqlqeFDlUHSz8U4FpbuBKmM9fYDmclwJzk2NfCuMNo=
