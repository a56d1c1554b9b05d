version: 1
name: kyve
title: kyve.dev
source: kyc-docs-dev.pages.dev/docs/webhooks

headers:
  - {name: User-Agent, value: KYC-Webhooks/1.0}
signature:
  header: KYC-Signature
  content: "{timestamp}.{body}"
  format: "t={timestamp},{signatures}"
  entry: "v1={digest}"
timestamp:
  tolerance: 5m
event_id:
  header: KYC-Event-Id
  field: id
  format: evt_*24
type_field: type

delivery:
  timeout: 10s

events:
  - {type: verification.completed, file: payloads/kyve/verification.json, resource_format: ver_*24, state: completed}
  - {type: verification.created, file: payloads/kyve/verification.json, resource_format: ver_*24, state: created}
  - {type: verification.updated, file: payloads/kyve/verification.json, resource_format: ver_*24, state: in_progress}
  - {type: verification.failed, file: payloads/kyve/verification.json, resource_format: ver_*24, state: failed}
  - {type: verification.review_required, file: payloads/kyve/verification.json, resource_format: ver_*24, state: requires_review}
  - {type: billing.subscription.updated, file: payloads/kyve/subscription.json, resource_format: sub_*24, state: active}
  - {type: billing.wallet.updated, file: payloads/kyve/wallet.json, resource_format: wal_*24, state: active}
lifecycle:
  - {type: verification.created}
  - {type: verification.updated}
  - {type: verification.completed}
ordering:
  - {type: verification.updated, state: requires_input}
  - {type: verification.updated, state: in_progress}
  - {type: verification.completed}

levels:
  timing: must

options:
  livemode:
    about: Each event says whether it comes from test mode (false) or live mode (true), and an endpoint may refuse those of the other.
    default: "false"
    values:
      "false": {}
      "true": {}
  retry_waits:
    about: kyve.dev backs off exponentially for up to 24 hours but does not publish the steps. They double from 30 seconds.
    default: 30s, 1m, 2m, 4m, 8m, 16m, 32m, 64m, 128m, 256m, 512m
    sets: retry.waits

assumptions:
  - The fields of data.object are not published. It holds id, object and status, and the form of its id is made up.
  - A retry is signed afresh, since most would otherwise fall outside the window.
  - Whitespace in the body is not documented. Compact JSON is sent.
weaknesses:
  - Receivers are told to deduplicate on KYC-Event-Id, which is not signed. The id in the body is signed, and is the safer key.
  - No way to rotate the secret without losing events is documented.

vectors:
  - secret: whsec_test
    timestamp: "1700000000"
    body: '{"a":1}'
    signature: t=1700000000,v1=38877139021993b830af32feea6e18a8da83eb2f6e49ee50bd9e4cf4ca4d3789
