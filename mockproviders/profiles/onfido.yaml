version: 1
name: onfido
title: Onfido
aliases: [entrust]
source: github.com/onfido/onfido-openapi-spec

signature:
  header: X-SHA2-Signature
type_field: payload.action

delivery:
  https_only: true

events:
  - {type: check.completed, file: payloads/onfido/check_completed.json, state: complete}
  - {type: check.started, file: payloads/onfido/check_started.json, state: in_progress}
  - {type: report.completed, file: payloads/onfido/report.json, state: complete}
  - {type: workflow_run.completed, file: payloads/onfido/workflow_run.json, state: approved}
  - {type: workflow_task.started, file: payloads/onfido/workflow_task.json, state: started}
lifecycle:
  - {type: check.started}
  - {type: check.completed}

levels:
  delivery.redirect: should
  transport.https: must

options:
  retry_waits:
    about: One outside source puts the retries at 30 seconds, 2 minutes, 15 minutes, 2 hours and 10 hours after the first attempt.
    default: 30s, 90s, 13m, 105m, 8h
    sets: retry.waits
  timeout:
    about: Onfido's API description asks for an answer within 10 seconds.
    default: 10s
    binding: true
    sets: delivery.timeout

assumptions:
  - Onfido's own webhook page was not available. The time-out and HTTPS are from its API description, the signature is that of its libraries, and the header's name that which many receivers use.
  - Redirects are not documented. None is followed, and answering with one is only advised against.
  - The content type is not documented. Compact JSON is sent as application/json.
weaknesses:
  - No time is signed, so a captured delivery stays valid until the token changes.
  - Events have no id, so a receiver has to deduplicate on the action and the id of its object.

vectors:
  - secret: whsec_test
    body: '{"a":1}'
    signature: 51426af50a41dd7ff2cd3f116594734766d4018d15d6fb07169aee5d2959adf5
