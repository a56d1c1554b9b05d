version: 1
name: truv
title: Truv
source: truv.com/docs/api-reference/security

headers:
  - {name: User-Agent, value: Truv-Webhook-Service/2.0}
signature:
  header: X-WEBHOOK-SIGN
  entry: "v1={digest}"
event_id:
  field: webhook_id
  format: x32
type_field: event_type

delivery:
  timeout: 10s
  addresses: [34.212.57.93, 44.224.243.166, 52.25.14.79]
retry:
  waits: [30s, 30s, 30s]

events:
  - {type: task-status-updated, file: payloads/truv/task.json, resource_format: x32, state: done}
  - {type: order-status-updated, file: payloads/truv/order.json, resource_format: x32, state: completed}
  - {type: order-created, file: payloads/truv/order.json, resource_format: x32, state: pending}
  - {type: order-refresh-failed, file: payloads/truv/order.json, resource_format: x32, state: expired}
  - {type: link-connected, file: payloads/truv/link.json, resource_format: x32}
  - {type: link-disconnected, file: payloads/truv/link.json, resource_format: x32}
  - {type: link-deleted, file: payloads/truv/link.json, resource_format: x32}
  - {type: employment-created, file: payloads/truv/link.json, resource_format: x32}
  - {type: employment-updated, file: payloads/truv/link.json, resource_format: x32}
  - {type: profile-created, file: payloads/truv/link.json, resource_format: x32}
  - {type: profile-updated, file: payloads/truv/link.json, resource_format: x32}
  - {type: statements-created, file: payloads/truv/link.json, resource_format: x32}
  - {type: statements-updated, file: payloads/truv/link.json, resource_format: x32}
  - {type: shifts-created, file: payloads/truv/link.json, resource_format: x32}
  - {type: shifts-updated, file: payloads/truv/link.json, resource_format: x32}
  - {type: bank-accounts-created, file: payloads/truv/link.json, resource_format: x32}
  - {type: bank-accounts-updated, file: payloads/truv/link.json, resource_format: x32}
lifecycle:
  - {type: task-status-updated, state: parse}
  - {type: task-status-updated, state: full_parse}
  - {type: task-status-updated, state: done}
ordering:
  - {type: task-status-updated, state: parse}
  - {type: task-status-updated, state: full_parse}
  - {type: task-status-updated, state: done}

levels:
  ordering: must

options:
  redirects:
    about: >-
      Truv accepts redirects but does not say how many or with which method. A 303 is followed with a GET and the others
      with the same POST, on the same host unless another is allowed. If such a request fails, nothing is decided.
    default: "5"
    sets: delivery.redirects

assumptions:
  - Fields are known for task-status-updated, order-status-updated and link-connected. The other types borrow those of the nearest of these.
  - The content type and whitespace are not documented. Compact JSON is sent as application/json.
weaknesses:
  - No time is signed, so a captured delivery stays valid until the secret changes, and only deduplication on webhook_id stops it.
  - The signing key is also the API's access secret, so a leak at the receiver opens the API.
  - No way to rotate the secret without losing events is documented.

vectors:
  - secret: whsec_test
    body: '{"a":1}'
    signature: v1=51426af50a41dd7ff2cd3f116594734766d4018d15d6fb07169aee5d2959adf5
