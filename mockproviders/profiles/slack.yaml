version: 1
name: slack
title: Slack
source: api.slack.com (Events API)

headers:
  - {name: User-Agent, value: Slackbot 1.0 (+https://api.slack.com/robots)}
signature:
  header: X-Slack-Signature
  content: "v0:{timestamp}:{body}"
  entry: "v0={digest}"
timestamp:
  header: X-Slack-Request-Timestamp
  tolerance: 5m
event_id:
  field: event_id
  format: Ev^10
type_field: event.type
handshake:
  body: '{"token":"unused-verification-token","challenge":"{{challenge}}","type":"url_verification"}'

delivery:
  timeout: 3s
  redirects: 2
  redirect_statuses: [301, 302]
retry:
  headers:
    - {name: x-slack-retry-num, value: "{retry_number}"}
    - {name: x-slack-retry-reason, value: "{retry_reason}"}
  stop_header: {name: x-slack-no-retry, value: "1"}

events:
  - {type: app_mention, file: payloads/slack/app_mention.json, resource_format: U^10}
  - {type: reaction_added, file: payloads/slack/reaction_added.json, resource_format: U^10}
lifecycle:
  - {type: app_mention}
  - {type: reaction_added}

options:
  retry_waits:
    about: Slack retries three times, unless the app has opted in to hourly retries for a day.
    default: 0s, 1m, 5m
    sets: retry.waits

assumptions:
  - The resource of an event is the user who caused it.
  - Only the Events API is covered. Slash commands, which are form-encoded, are not sent.
  - Whitespace in the body is not documented. Compact JSON is sent.
weaknesses:
  - No way to rotate the secret without losing events is documented.

vectors:
  - secret: whsec_test
    timestamp: "1700000000"
    body: '{"a":1}'
    signature: v0=f04bd9e0c5d03edbe596ab3f50a86f81064aec89f1902e9938b740e7a60acfeb
