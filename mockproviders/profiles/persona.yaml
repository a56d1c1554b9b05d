version: 1
name: persona
title: Persona
source: docs.withpersona.com/webhooks-best-practices

headers:
  - {name: Content-Type, value: application/json; charset=utf-8}
  - {name: Persona-Webhook-Attempts-Made, value: "{attempt}"}
  - {name: Persona-Webhook-Attempts-Left, value: "{attempts_left}"}
  - {name: Persona-Webhook-First-Attempted-At, value: "{first_attempt_unix}"}
signature:
  header: Persona-Signature
  content: "{timestamp}.{body}"
  entry: "t={timestamp},v1={digest}"
  separator: " "
  secret_prefix: wbhsec_
timestamp: {}
event_id:
  field: data.id
  format: evt_*24
type_field: data.attributes.name

delivery:
  timeout: 5s
  success: [200, 201, 202, 204]

events:
  - {type: inquiry.approved, file: payloads/persona/inquiry.json, resource_format: inq_*24, state: approved}
  - {type: inquiry.declined, file: payloads/persona/inquiry.json, resource_format: inq_*24, state: declined}
  - {type: inquiry.marked-for-review, file: payloads/persona/inquiry.json, resource_format: inq_*24, state: needs_review}
lifecycle:
  - {type: inquiry.marked-for-review}
  - {type: inquiry.approved}
ordering:
  - {type: inquiry.marked-for-review}
  - {type: inquiry.declined}
  - {type: inquiry.approved}

levels:
  delivery.redirect: should
  timestamp: should

options:
  retry_waits:
    about: Persona retries seven times. The steps are those that others report.
    default: 3s, 64s, 729s, 4096s, 15625s, 46656s, 117649s
    sets: retry.waits
  tolerance:
    about: Persona asks for no check of a delivery's age, so the timestamp checks are only advised.
    default: 5m
    sets: timestamp.tolerance

assumptions:
  - The webhook is set to kebab-case keys, as in Persona's examples.
  - Redirects are not documented. None is followed, and answering with one is only advised against.
  - Whitespace in the body is not documented. Compact JSON is sent.
weaknesses:
  - The sample verifier ignores the signed time, so a receiver that follows it accepts a captured delivery at any later time.

vectors:
  - secret: whsec_test
    timestamp: "1700000000"
    body: '{"a":1}'
    signature: t=1700000000,v1=38877139021993b830af32feea6e18a8da83eb2f6e49ee50bd9e4cf4ca4d3789
