version: 1
name: sumsub
title: Sumsub
source: docs.sumsub.com (webhook-manager)

signature:
  header: x-payload-digest
  algorithm_header: x-payload-digest-alg
  algorithm_names: {sha1: HMAC_SHA1_HEX, sha256: HMAC_SHA256_HEX, sha512: HMAC_SHA512_HEX}
event_id:
  field: correlationId
  format: req-x8-x4-x4-x4-x12
type_field: type

delivery:
  timeout: 5s
  https_only: true
retry:
  waits: [5m, 1h, 5h, 18h]

events:
  - {type: applicantReviewed, file: payloads/sumsub/reviewed.json, resource_format: x24, state: completed}
  - {type: applicantCreated, file: payloads/sumsub/applicant.json, resource_format: x24, state: init}
  - {type: applicantPending, file: payloads/sumsub/applicant.json, resource_format: x24, state: pending}
lifecycle:
  - {type: applicantCreated}
  - {type: applicantPending}
  - {type: applicantReviewed}
ordering:
  - {type: applicantCreated}
  - {type: applicantPending}
  - {type: applicantReviewed}

levels:
  delivery.redirect: should
  transport.https: must

options:
  algorithm:
    about: Each Sumsub webhook is set to sha256, sha512 or sha1.
    default: sha256
    values:
      sha256: {}
      sha512:
        signature: {algorithm: sha512}
      sha1:
        signature: {algorithm: sha1}
  policy:
    about: >-
      Two delivery policies are on record. Sumsub's own page (documented) gives 5 seconds and four retries. Others
      (reported) give 10 seconds and five retries, and none after a 401, 403 or 404.
    default: documented
    values:
      documented: {}
      reported:
        delivery: {timeout: 10s}
        retry: {waits: [1m, 5m, 1h, 5h, 18h], stop_statuses: [401, 403, 404]}
  sandbox_mode:
    about: A webhook is registered in the sandbox (true) or in production (false), and its endpoint may refuse the events of the other.
    default: "true"
    values:
      "true": {}
      "false": {}

assumptions:
  - Each event has its own correlationId, as Sumsub documents. Others report that related events share one.
  - Sumsub speaks TLS 1.2 or later, so the endpoint must offer that. Refusing older versions as well is only advised.
  - Redirects are not documented. None is followed, and answering with one is only advised against.
  - The content type and whitespace are not documented. Compact JSON is sent as application/json.
weaknesses:
  - No time is signed, so a captured delivery stays valid until the secret changes, and only deduplication stops it.
  - A header that is not signed names the algorithm, so a receiver that obeys it lets the caller choose SHA-1.

vectors:
  - secret: whsec_test
    body: '{"a":1}'
    signature: 51426af50a41dd7ff2cd3f116594734766d4018d15d6fb07169aee5d2959adf5
