version: 1
name: advanceai
title: ADVANCE.AI
aliases: [aai]
source: doc-center-acmp.advance.ai/docs/common-webhook

signature:
  header: aai-signature
  encoding: base64
  refusal_statuses: [400, 401]
timestamp:
  header: aai-timestamp
  unit: milliseconds
  tolerance: 5m
  must_refuse: true
nonce:
  header: aai-nonce
  lifetime: 5m
event_id:
  field: eventId
type_field: eventType
alternate_type_key: eventIype

delivery:
  timeout: 60s
  https_only: true
retry:
  waits: [5s, 10s, 20s]

events:
  - {type: COMPLETED, file: payloads/advanceai/verification.json, resource_format: "#10", state: COMPLETED}
  - {type: SUBMIT_COMPLETED, file: payloads/advanceai/verification.json, resource_format: "#10", state: SUBMIT_COMPLETED}
  - {type: KYB_COMPANY_CHECK_STATUS, file: payloads/advanceai/company_check.json, resource_format: "KYBC-#18", state: COMPLETED}
  - {type: AML_OGS_UPDATE, file: payloads/advanceai/screening.json, resource_format: "PF_*22"}
lifecycle:
  - {type: SUBMIT_COMPLETED}
  - {type: COMPLETED}
ordering:
  - {type: KYB_COMPANY_CHECK_STATUS, state: PENDING}
  - {type: KYB_COMPANY_CHECK_STATUS, state: PROCESSING}
  - {type: KYB_COMPANY_CHECK_STATUS, state: COMPLETED}

levels:
  delivery.raw-whitespace: should
  delivery.raw-escapes: should
  delivery.raw-numbers: should
  # The statuses that come before COMPLETED are our own.
  idempotency.same-type: should
  signature.changed-whitespace: should
  signature.refusal-status: must
  transport.https: must
  transport.tls-versions: must

options:
  algorithm:
    about: ADVANCE.AI supports sha256 and sha512 but does not say how one is chosen.
    default: sha256
    values:
      sha256: {}
      sha512:
        signature: {algorithm: sha512}
  type_key:
    about: The key of the event's type is eventType in the documentation's tables and eventIype in its examples.
    default: eventType
    values:
      eventType: {}
      eventIype: {type_field: eventIype, alternate_type_key: eventType}
  signed_content:
    about: Both documented formulas sign the body alone, although one sentence speaks of parts on separate lines.
    default: "{body}"
    sets: signature.content

assumptions:
  - A retry has a new nonce and a new time.
  - The documented formula signs re-serialised JSON, so compact JSON is sent, and the checks that vary only the spelling of a body are advice.
  - SUBMIT_COMPLETED has no published example, and is given the fields of COMPLETED.
  - Every event has data.type, as the table of event types says. The examples of KYB_COMPANY_CHECK_STATUS and AML_OGS_UPDATE lack it.
  - The statuses 400 and 401 are documented for a signature that does not match, so any 4xx may refuse a request that has none.
  - COMPLETED is the only published status of a company check. PENDING and PROCESSING stand in for the earlier ones.
  - Redirects are not followed, since any answer but a 2xx is documented as a failure.
weaknesses:
  - The time and the nonce are not signed. Anyone who captures a delivery can send it again with new ones, and only deduplication on eventId stops it.
  - No way to rotate the secret without losing events is documented.
  - Retries end 35 seconds after the first attempt, so a short outage loses events unless the receiver also polls.

vectors:
  - secret: whsec_test
    body: '{"a":1}'
    signature: UUJq9QpB3X/yzT8RZZRzR2bUAY0V1vsHFpruXSlZrfU=
