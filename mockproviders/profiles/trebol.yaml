version: 1
name: trebol
title: Trébol
source: gotrebol.com/docs/guia-devs/webhooks and github.com/gotrebol/skills

signature:
  header: Trebol-Signature
  content: "{timestamp}.{body}"
  format: "t={timestamp},{signatures}"
  entry: "v1={digest}"
  secret_prefix: whsec_
timestamp: {}
type_field: event_name

delivery:
  timeout: 30s
  https_only: true
  addresses: [35.170.236.123, 54.162.134.233]

events:
  - {type: verification.v2.finished, file: payloads/trebol/verification.json, state: finished}
  - {type: verification.v2.created, file: payloads/trebol/verification.json, state: pending}
  - {type: verification_item.v2.completed, file: payloads/trebol/item_completed.json}
  - {type: verification_item.v2.internal_status_changed, file: payloads/trebol/item_status_changed.json, state: pending_validation}
  - {type: verification.v2.extraction_completed, file: payloads/trebol/verification.json, state: pending}
  - {type: verification.v2.document_status_updated, file: payloads/trebol/document_status.json, state: pending}
  - {type: verification_item.v2.extraction_completed, file: payloads/trebol/item_extracted.json}
  - {type: verification_people.curp_search_completed, file: payloads/trebol/curp_search.json}
lifecycle:
  - {type: verification.v2.created}
  - {type: verification.v2.finished}

levels:
  delivery.redirect: should
  timestamp: should
  idempotency.resigned-duplicate: should
  rotation.same-event: should
  transport.https: must
  timing: must

options:
  retry_signature:
    about: >-
      Trébol does not say whether a retry is signed afresh (fresh) or repeats the first time and signature (first).
      Deduplicating exact copies is therefore required, and deduplicating re-signed ones only advised.
    default: fresh
    values:
      fresh: {}
      first:
        retry: {keep_signature: true}
  retry_waits:
    about: Trébol gives five retries in two places and stops at five failures in another. Five retries are made.
    default: 30s, 60s, 120s, 240s, 480s
    sets: retry.waits
  tolerance:
    about: Checking the age of a delivery is optional, with five minutes as the example, so the timestamp checks are only advised.
    default: 5m
    sets: timestamp.tolerance

assumptions:
  - The webhook page gives no time-out. The 30 seconds are from the list of common errors in Trébol's own repository.
  - The webhook page gives no value of an item's internal status. The one that is sent, pending_validation, is from Trébol's API description.
  - The two extraction events have no published example, and borrow the fields of the nearest event.
  - Redirects are not documented. None is followed, and answering with one is only advised against.
  - The content type and whitespace are not documented. Compact JSON is sent as application/json.
weaknesses:
  - Events have no id. Trébol advises deduplicating on the signature, which works only if retries keep their first time, and then the last two retries fail a five-minute age check.
  - The age check is optional, so a receiver that follows the documentation may accept a captured delivery at any later time.
  - A secret cannot be rotated in place. A second webhook has to run beside the first, and both deliver every event.

vectors:
  - secret: whsec_test
    timestamp: "1700000000"
    body: '{"a":1}'
    signature: t=1700000000,v1=38877139021993b830af32feea6e18a8da83eb2f6e49ee50bd9e4cf4ca4d3789
