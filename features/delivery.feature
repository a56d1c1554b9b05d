Feature: Genuine events get through
  An endpoint must acknowledge and handle whatever its provider may really send.
  "Acknowledged" means the provider's own rule for success, within its own time-out.

  @id:delivery.genuine @must
  @audits:refused @follows:delivery.redirect
  Scenario: A genuine event is acknowledged
    Basis: The provider counts anything but a success status within its time-out as a failed delivery.
    Why: The event does not reach the application, and the provider gives up or disables the endpoint.
    Fix: Check that both sides have the same secret, and compute the signature exactly as the provider describes it, over the raw body.
    Why if late: The provider counts the delivery as failed even if the work is done, retries it, and may disable the endpoint.
    Fix if late: Store the event and answer at once, and do slow work from a queue.
    When the run's first genuine event is delivered
    Then that first delivery is acknowledged within the provider's time-out

  @id:delivery.effect @must @basic
  @audits:lost @audits:doubled
  Scenario: Each genuine event has one effect
    Basis: An acknowledgement tells the provider that the event will be handled.
    Why: An event that is acknowledged and then dropped is never sent again.
    Fix: Answer with success only when the event has been handled, or stored in a queue that will handle it.
    Why if doubled: The customer is charged, credited or written to twice.
    Fix if doubled: Commit the work together with the record that it is done, so that neither a retry nor a worker repeats it.
    When 8 distinct events are delivered
    Then each has exactly 1 effect

  @id:delivery.event-types @must
  Scenario: Every subscribed event type is acknowledged
    Basis: The provider sends each type that the endpoint subscribes to, and retries what is not acknowledged.
    Why: Those events are never handled. Their failures fill the retry queue and can get the endpoint disabled.
    Fix: Answer with success to every verified event of a subscribed type, or end the subscription.
    Given a new event of every subscribed type
    When they are delivered
    Then each type is acknowledged
    And each type that is named as having effects is handled

  @id:delivery.handshake @must
  Scenario: The provider's challenge is answered
    Basis: The provider sends no events until the endpoint has returned its challenge.
    Why: The endpoint cannot be registered.
    Fix: After verifying the signature, answer 200 with the challenge as text, as a form field or as a JSON field.
    When the provider sends its signed challenge
    Then the endpoint acknowledges it and sends the challenge back

  @id:delivery.raw-whitespace @must
  Scenario: The body is verified as it was sent, whatever its layout
    Basis: The signature covers the raw bytes, and the provider does not promise a layout.
    Why: An endpoint that parses the body and writes it out again refuses real events as soon as the layout changes.
    Fix: Compute the signature over the raw request body, before any parser or trim has touched it.
    When deliveries arrive with each of these:
      | no whitespace           |
      | indentation             |
      | lines that end in CR LF |
      | keys in another order   |
      | a final newline         |
    Then each is acknowledged and handled

  @id:delivery.raw-escapes @must
  @follows:delivery.raw-whitespace
  Scenario: Escapes and characters outside ASCII are verified as they were sent
    Basis: The signature covers the raw bytes, and JSON can spell one text in many ways.
    Why: Events about people and companies with accents in their names are refused, and only those.
    Fix: Keep the body as bytes until it is verified. Do not decode, unescape or normalise it first.
    When deliveries arrive with each of these:
      | a plain letter written as an escape |
      | an escaped slash                    |
      | an escaped accent                   |
      | raw accents and emoji               |
      | markup and form characters          |
    Then each is acknowledged and handled

  @id:delivery.raw-numbers @must
  @follows:delivery.raw-whitespace
  Scenario: Numbers are verified as they were sent
    Basis: The signature covers the raw bytes, and a parser rewrites 1.0 and rounds large integers.
    Why: Events with an amount or a long id are refused.
    Fix: Compute the signature over the raw request body, not over parsed values.
    When deliveries arrive with each of these:
      | the number 1.0        |
      | an integer above 2^53 |
    Then each is acknowledged and handled

  @id:delivery.replacement-patterns @must
  Scenario: The body is not read as a template
    Basis: The signature covers the raw bytes, whatever characters they hold.
    Why: Building the signed text with a replace or format function changes bodies that hold $& or %s.
    Fix: Feed the timestamp and the body to the HMAC one after the other, or join them as bytes.
    When a delivery arrives with dollar patterns
    Then it is acknowledged and handled

  @id:delivery.split-character @must
  @follows:delivery.raw-whitespace @follows:delivery.raw-escapes
  Scenario: A body that arrives in pieces is put together as bytes
    Basis: TCP may split a body anywhere, also inside a character.
    Why: Decoding each piece by itself damages the character, so real events are refused now and then.
    Fix: Collect the pieces as bytes and join them before decoding, as Buffer.concat does.
    When a delivery arrives with a body split inside UTF-8 characters
    Then it is acknowledged and handled

  @id:delivery.header-case @must
  Scenario: Header names are read in any case
    Basis: HTTP header names are case-insensitive, and HTTP/2 and many proxies lower them.
    Why: Every event is refused once a proxy is put in front of the endpoint.
    Fix: Read headers through the framework's case-insensitive accessor.
    When deliveries arrive with each of these:
      | header names in lower case |
      | header names in upper case |
    Then each is acknowledged and handled

  @id:delivery.redirect @must
  Scenario: The endpoint answers without a redirect that the provider would not follow
    Basis: Most providers count a redirect as a failed delivery.
    Why: The URL works in a browser or with curl -L, and still receives nothing.
    Fix: Register the final URL, with or without its last slash, and exempt it from login and locale redirects.
    When the run's first genuine event is delivered
    Then that first delivery meets no redirect that the provider would not follow

  @id:delivery.chunked @should
  Scenario: A chunked body is accepted
    Basis: A proxy may forward a body in chunks, with no Content-Length.
    Why: An endpoint that reads by length sees an empty body and refuses the event.
    Fix: Read the body to its end, up to a size limit, instead of relying on Content-Length.
    When a delivery arrives with a chunked body
    Then it is acknowledged and handled

  @id:delivery.charset @should
  Scenario: A charset in the content type is accepted
    Basis: A media type may carry parameters.
    Why: An exact comparison refuses every event when the provider or a proxy adds one.
    Fix: Parse the media type, or do not look at it.
    When a delivery arrives with a charset in the content type
    Then it is acknowledged and handled

  @id:delivery.large-event @should
  Scenario: A large event is accepted
    Basis: Providers promise no size, and frameworks often stop at 100 KB.
    Why: The largest events are lost, however often they are retried.
    Fix: Raise the size limits of the webhook route, and of the queue and columns behind it, to 1 MB or more.
    When a delivery arrives with a body of 256 KiB
    Then it is acknowledged and handled

  @id:delivery.null-character @should
  @follows:delivery.raw-escapes
  Scenario: A null character in a string is accepted
    Basis: JSON allows \u0000, and providers pass on what people typed.
    Why: PostgreSQL refuses it in text and jsonb, so the event fails on every retry.
    Fix: Store the raw body as bytes, and drop null characters from the fields that you keep as text.
    When a delivery arrives with an escaped null character
    Then it is acknowledged and handled

  @id:delivery.unknown-type @should
  @follows:delivery.event-types
  Scenario: An unknown event type is acknowledged
    Basis: Providers add event types without notice.
    Why: Each new type fails on every retry and can get the endpoint disabled.
    Fix: Acknowledge and ignore the types that you do not know.
    When a delivery arrives with an unknown event type
    Then it is acknowledged

  @id:delivery.unknown-field @should
  Scenario: An unknown field is ignored
    Basis: Providers add fields without notice.
    Why: A strict schema refuses every event from the day that one is added.
    Fix: Let the parser ignore unknown fields.
    When a delivery arrives with an unknown field
    Then it is acknowledged and handled

  @id:delivery.unknown-status @should
  Scenario: An unknown status value is acknowledged
    Basis: Providers add status values without notice.
    Why: A closed enumeration fails on each event with the new value.
    Fix: Read the status as text, and give unknown values a default branch.
    When a delivery arrives with an unknown status value
    Then it is acknowledged

  @id:delivery.unknown-signature @should
  Scenario: A signature of an unknown version beside the true one is ignored
    Basis: The signature header is a list, and providers add entries of other versions to it.
    Why: A strict parser refuses every event that carries one.
    Fix: Skip the entries whose label you do not know.
    When a delivery arrives with a further signature of an unknown version
    Then it is acknowledged and handled

  @id:delivery.alternate-type-key @should
  Scenario: Both spellings of the type key are understood
    Basis: The provider's examples and its tables spell the key differently.
    Why: If the provider sends the other spelling, no event is handled.
    Fix: Read the type from either key.
    When a delivery arrives with the other spelling of the type key
    Then it is acknowledged and handled

  @id:delivery.burst @should @serial
  @follows:delivery.effect
  Scenario: A burst of events is handled
    Basis: After an outage the provider sends its backlog at once.
    Why: Time-outs and errors under load bring more retries, and so more load.
    Fix: Store each event and acknowledge it, and do slow work from a queue.
    Why if lost: An event that is acknowledged and then dropped is never sent again.
    Fix if lost: Answer 503 when the queue is full, so that the provider comes back.
    When a backlog of 20 events arrives at once
    Then each is acknowledged
    And each has exactly 1 effect
