version: 1
name: stripe
title: Stripe
source: docs.stripe.com/webhooks

headers:
  - {name: Content-Type, value: application/json; charset=utf-8}
  - {name: User-Agent, value: Stripe/1.0 (+https://stripe.com/docs/webhooks)}
signature:
  header: Stripe-Signature
  content: "{timestamp}.{body}"
  format: "t={timestamp},{signatures}"
  entry: "v1={digest}"
  separator: ","
  secret_prefix: whsec_
timestamp:
  tolerance: 5m
event_id:
  field: id
  format: evt_*24
type_field: type

delivery:
  https_only: true

events:
  - &paid {type: invoice.paid, file: payloads/stripe/invoice_paid.json, resource_format: in_*24, state: paid}
  - &created {type: invoice.created, file: payloads/stripe/invoice_unpaid.json, resource_format: in_*24, state: draft}
  - &finalized {type: invoice.finalized, file: payloads/stripe/invoice_unpaid.json, resource_format: in_*24, state: open}
  - &checkout {type: checkout.session.completed, file: payloads/stripe/checkout_session.json, resource_format: cs_test_*58, state: complete}
  - &customer {type: customer.created, file: payloads/stripe/customer.json, resource_format: cus_*14}
lifecycle:
  - {type: invoice.created}
  - {type: invoice.finalized}
  - {type: invoice.paid}
ordering:
  - {type: invoice.created}
  - {type: invoice.finalized}
  - {type: invoice.paid}

levels:
  timestamp.too-new: should
  transport.https: must

options:
  api_version:
    about: Each endpoint is pinned to an API version, and some of Stripe's libraries refuse events of another release.
    default: 2026-03-25.dahlia
  livemode:
    about: An endpoint is registered in a sandbox (false) or in live mode (true), and may refuse the events of the other.
    default: "false"
    values:
      "false": {}
      "true":
        events: [*paid, *created, *finalized, {<<: *checkout, resource_format: cs_live_*58}, *customer]
  retry_waits:
    about: Stripe backs off for up to three days but does not publish the steps.
    default: 1m, 1h, 2h, 4h, 8h, 16h, 32h
    sets: retry.waits
  timeout:
    about: Stripe does not publish its time-out, so a generous one is allowed.
    default: 30s
    sets: delivery.timeout

assumptions:
  - Stripe's Go library accepts a time in the future, so refusing one is only advised.
  - Stripe speaks TLS 1.2 and 1.3, so the endpoint must offer one of them. Refusing older versions as well is only advised.
  - The dummy v0 signature that Stripe adds to test events is left out.
  - Each resource holds its main fields, not all that Stripe sends.
weaknesses:
  - The official Go library limits only the age of a delivery, so one that is dated ahead stays valid for longer than the window.

vectors:
  - secret: whsec_test
    timestamp: "1700000000"
    body: '{"a":1}'
    signature: t=1700000000,v1=38877139021993b830af32feea6e18a8da83eb2f6e49ee50bd9e4cf4ca4d3789
