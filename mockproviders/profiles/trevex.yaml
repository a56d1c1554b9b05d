version: 1
name: trevex
title: TREVEX
source: docs.trevex.io/webhooks

signature:
  header: X-Trevex-Signature
  content: "{timestamp}.{body}"
timestamp:
  header: X-Trevex-Timestamp
  tolerance: 5m
event_id:
  field: request_id
  is_resource: true
type_field: event

delivery:
  timeout: 10s

events:
  - {type: claim_approved, file: payloads/trevex/claim_approved.json, resource_format: "REQ-^12"}

levels:
  delivery.redirect: should
  rotation.any-position: should
  signature.before-parsing: must
  timing: must

options:
  signatures:
    about: >-
      TREVEX can sign with two secrets during a rotation but does not say how. With single, a request has one
      signature, under either secret. With joined, it has both, separated by a comma.
    default: single
    values:
      single: {}
      joined:
        signature: {separator: ","}
  retry_waits:
    about: TREVEX counts three attempts but gives three waits, which is read as one delivery and three retries.
    default: 60s, 300s, 900s
    sets: retry.waits

assumptions:
  - A retry is signed afresh, since the last one would otherwise fall outside the window.
  - Redirects are not documented. None is followed, and answering with one is only advised against.
  - Whitespace in the body is not documented. Compact JSON is sent.
weaknesses:
  - The event has no id of its own, so a receiver has to deduplicate on the id of the request that was approved.

vectors:
  - secret: whsec_test
    timestamp: "1700000000"
    body: '{"a":1}'
    signature: 38877139021993b830af32feea6e18a8da83eb2f6e49ee50bd9e4cf4ca4d3789
