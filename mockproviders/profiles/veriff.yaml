version: 1
name: veriff
title: Veriff
source: devdocs.veriff.com (hmac-authentication-and-endpoint-security) and help.veriff.com (article 3250261)

headers:
  - {name: x-auth-client, value: "{{option:api_key}}"}
signature:
  header: x-hmac-signature

events:
  - {type: approved, file: payloads/veriff/approved.json, state: approved}
  - {type: declined, file: payloads/veriff/declined.json, state: declined}
  - {type: resubmission_requested, file: payloads/veriff/resubmission_requested.json, state: resubmission_requested}
  - {type: expired, file: payloads/veriff/expired.json, state: expired}
  - {type: abandoned, file: payloads/veriff/abandoned.json, state: abandoned}
  - {type: review, file: payloads/veriff/review.json, state: review}
lifecycle:
  - {type: review}
  - {type: approved}
ordering:
  - {type: resubmission_requested}
  - {type: review}
  - {type: approved}

levels:
  delivery.redirect: should

options:
  webhook:
    about: Veriff sends decisions (decision) and a session's progress (event) to separate URLs, and an endpoint is tested as one of them.
    default: decision
    values:
      decision: {}
      event:
        events:
          - {type: submitted, file: payloads/veriff/submitted.json, state: submitted}
          - {type: started, file: payloads/veriff/started.json, state: started}
        lifecycle:
          - {type: started}
          - {type: submitted}
        ordering: []
  success:
    about: Veriff retries after any status but 200. With 2xx, every success status acknowledges, which is laxer than Veriff.
    default: "200"
    binding: true
    values:
      2xx: {}
      "200":
        delivery: {success: [200]}
  timeout:
    about: Others report a time-out of 5 seconds. As that is unconfirmed, a generous one is allowed.
    default: 30s
    sets: delivery.timeout
  retry_waits:
    about: Veriff retries about once an hour for up to seven days, which is read as 168 waits of an hour.
    default: 168x1h
    sets: retry.waits
  api_key:
    about: x-auth-client carries the integration's API key, which identifies it and is not the signing secret.
    default: 00000000-0000-4000-8000-000000000000

assumptions:
  - A reasonCode is sent as a number, like the decision's code, although the table of reasons calls it a string.
  - Redirects are not documented. None is followed, and answering with one is only advised against.
  - The content type is not documented. Compact JSON is sent as application/json.
weaknesses:
  - No time is signed, so a captured delivery stays valid until the secret changes.
  - Events have no id, so a receiver has to deduplicate on the session, the attempt and the status.

vectors:
  - secret: whsec_test
    body: '{"a":1}'
    signature: 51426af50a41dd7ff2cd3f116594734766d4018d15d6fb07169aee5d2959adf5
