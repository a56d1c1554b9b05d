version: 1
name: shopify
title: Shopify
source: shopify.dev/docs/apps/build/webhooks/verify-deliveries

headers:
  - {name: User-Agent, value: Shopify-Captain-Hook}
  - {name: X-Shopify-Topic, value: "{event_type}"}
  - {name: X-Shopify-Shop-Domain, value: "{{option:shop}}"}
  - {name: X-Shopify-API-Version, value: "{{option:api_version}}"}
  - {name: X-Shopify-Event-Id, value: "{event_id}"}
  - {name: X-Shopify-Triggered-At, value: "{event_time:rfc3339_ns}"}
signature:
  header: X-Shopify-Hmac-Sha256
  encoding: base64
event_id:
  header: X-Shopify-Webhook-Id

delivery:
  timeout: 5s

events:
  - {type: orders/create, file: payloads/shopify/order.json, resource_format: "#13", state: pending}
  - {type: orders/updated, file: payloads/shopify/order.json, resource_format: "#13", state: authorized}
  - {type: orders/paid, file: payloads/shopify/order.json, resource_format: "#13", state: paid}
  - {type: products/update, file: payloads/shopify/product.json, resource_format: "#13", state: active}
  - {type: app/uninstalled, file: payloads/shopify/shop.json, resource_format: "#11"}
lifecycle:
  - {type: orders/create}
  - {type: orders/updated}
  - {type: orders/paid}
ordering:
  - {type: orders/updated, state: pending}
  - {type: orders/updated, state: authorized}
  - {type: orders/updated, state: paid}

options:
  refusal:
    about: >-
      Shopify demands a 401 to a bad signature on its mandatory compliance topics, and names no status for the others.
      With any, every refusal counts. With 401, for an endpoint that takes those topics, only that status does.
    default: any
    values:
      any: {}
      "401":
        signature: {refusal_statuses: [401]}
  retry_waits:
    about: Shopify retries eight times in four hours but does not publish the steps.
    default: 1m, 2m, 4m, 8m, 15m, 30m, 1h, 2h
    sets: retry.waits
  shop:
    about: Every delivery names the shop that it comes from.
    default: example.myshopify.com
  api_version:
    about: Every delivery names the API version of its subscription.
    default: 2026-01

assumptions:
  - Some captures suggest that Shopify escapes slashes and angle brackets in the body, and others do not. Plain compact JSON is sent.
  - X-Shopify-Event-Id repeats the delivery's id, as if the shop had one subscription for each action.
  - Each resource holds its main fields, not all that Shopify sends.
weaknesses:
  - No time is signed, so a captured delivery stays valid until the secret changes.
  - The delivery's id, the topic and the shop travel in headers that are not signed, so a replay can change them.
  - The signing key is also the app's client secret, so a leak at the receiver reaches beyond webhooks.

vectors:
  - secret: hush
    body: '"my secret message"'
    signature: hMTq0K2x7oyOjoBwGYeTj5oxfnaVYXzbanUG9aajpKI=
