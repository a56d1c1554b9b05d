openapi: 3.1.0
info:
  title: hookconform mock providers
  version: "1"
  description: >-
    The API of `hookconform serve`. A request is one JSON object of at most 2 MiB. A repeated key is refused, and
    so is one that is not listed here, except by the providers' own routes. Durations are text such as `500ms`, `90s` or `24h`.
servers:
  - url: http://127.0.0.1:8025
security:
  - {}
  - bearer: []

paths:
  /:
    get:
      summary: The web page
      security: []
      responses:
        "200": {description: HTML}
  /assets/{file}:
    parameters:
      - {name: file, in: path, required: true, schema: {type: string}}
    get:
      summary: A file of the web page
      security: []
      responses:
        "200": {description: The file}
  /openapi.yaml:
    get:
      summary: This description
      security: []
      responses:
        "200": {description: YAML}
  /healthz:
    get:
      summary: Whether the server is up and can store events
      security: []
      responses:
        "200":
          description: It is
          content: {application/json: {schema: {type: object, required: [status], properties: {status: {const: ok}}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/providers:
    get:
      summary: List the providers
      responses:
        "200":
          description: The built-in providers and those of `--profile`
          content:
            application/json:
              schema:
                type: object
                required: [providers]
                properties: {providers: {type: array, items: {$ref: "#/components/schemas/Provider"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/endpoints:
    get:
      summary: List the endpoints
      responses:
        "200":
          description: All endpoints, oldest first
          content:
            application/json:
              schema:
                type: object
                required: [endpoints]
                properties: {endpoints: {type: array, items: {$ref: "#/components/schemas/Endpoint"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Register an endpoint
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/EndpointInput", required: [provider, url]}}}
      responses:
        "201": {$ref: "#/components/responses/Endpoint"}
        default: {$ref: "#/components/responses/Error"}
  /api/endpoints/{id}:
    parameters: [{$ref: "#/components/parameters/Number"}]
    get:
      summary: Get an endpoint
      responses:
        "200": {$ref: "#/components/responses/Endpoint"}
        default: {$ref: "#/components/responses/Error"}
    patch:
      summary: Change an endpoint
      description: Each field that is given replaces the old value whole, also for pending deliveries.
      requestBody: {$ref: "#/components/requestBodies/Endpoint"}
      responses:
        "200": {$ref: "#/components/responses/Endpoint"}
        default: {$ref: "#/components/responses/Error"}
    put:
      summary: The same as PATCH
      requestBody: {$ref: "#/components/requestBodies/Endpoint"}
      responses:
        "200": {$ref: "#/components/responses/Endpoint"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      summary: Delete an endpoint and cancel its pending deliveries
      responses:
        "204": {description: Deleted. Its log stays.}
        default: {$ref: "#/components/responses/Error"}
  /api/endpoints/{id}/rotate:
    parameters: [{$ref: "#/components/parameters/Number"}]
    post:
      summary: Replace the secret, with an overlap in which the old one signs too
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                secret: {type: string, description: Generated and shown once if absent}
                overlap: {type: string, default: 24h}
      responses:
        "200": {$ref: "#/components/responses/Endpoint"}
        default: {$ref: "#/components/responses/Error"}
  /api/endpoints/{id}/handshake:
    parameters: [{$ref: "#/components/parameters/Number"}]
    post:
      summary: Send the provider's challenge; the status is `delivered` if it came back
      responses:
        "200": {$ref: "#/components/responses/Delivery"}
        default: {$ref: "#/components/responses/Error"}

  /api/events:
    post:
      summary: Fire an event at the provider's endpoints
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/EventInput"}}}
      responses:
        "202":
          description: The event and its deliveries are stored
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Event"
                required: [delivery_ids]
                properties: {delivery_ids: {type: array, items: {type: integer}}}
                unevaluatedProperties: false
        default: {$ref: "#/components/responses/Error"}
  /api/resources/{provider}/{id}:
    parameters:
      - {name: provider, in: path, required: true, schema: {type: string}}
      - {$ref: "#/components/parameters/Text"}
    get:
      summary: A resource's current state, whether or not its events were delivered
      responses:
        "200":
          description: The resource
          content: {application/json: {schema: {$ref: "#/components/schemas/Resource"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/deliveries:
    get:
      summary: The log of every attempt, by delivery, newest first
      parameters:
        - {name: provider, in: query, schema: {type: string}}
        - {name: endpoint_id, in: query, schema: {type: integer}}
        - {name: type, in: query, schema: {type: string}}
        - {name: event_id, in: query, schema: {type: string}}
        - {name: resource_id, in: query, schema: {type: string}}
        - {name: status, in: query, schema: {$ref: "#/components/schemas/DeliveryStatus"}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - {name: before, in: query, description: The previous page's `next_before`, schema: {type: integer}}
      responses:
        "200":
          description: One page, with each request's body cut at 8 KiB
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [deliveries]
                properties:
                  deliveries: {type: array, items: {$ref: "#/components/schemas/Delivery"}}
                  next_before: {type: integer, description: Absent on the last page}
        default: {$ref: "#/components/responses/Error"}
  /api/deliveries/{id}:
    parameters: [{$ref: "#/components/parameters/Number"}]
    get:
      summary: Get a delivery, with the whole body of its requests
      responses:
        "200": {$ref: "#/components/responses/Delivery"}
        default: {$ref: "#/components/responses/Error"}
  /api/deliveries/{id}/resend:
    parameters: [{$ref: "#/components/parameters/Number"}]
    post:
      summary: Deliver the same event again, as a new delivery without faults
      responses:
        "202": {$ref: "#/components/responses/Delivery"}
        default: {$ref: "#/components/responses/Error"}

  /api/clock:
    get:
      summary: Read the clock that times the retries
      responses:
        "200": {$ref: "#/components/responses/Clock"}
        default: {$ref: "#/components/responses/Error"}
  /api/clock/advance:
    post:
      summary: Move the clock forward, and answer once every attempt on the way is logged
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                by: {type: string, description: "If absent, as far as the next attempt. `0s` only waits for what is due."}
      responses:
        "200": {$ref: "#/components/responses/Clock"}
        default: {$ref: "#/components/responses/Error"}

  /trebol/v2/webhooks:
    post:
      summary: "Trébol: create a webhook; the answer holds its secret"
      description: With `x-api-key`, `events` is required too.
      security: [trebolKey: [], bearer: []]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/TrebolInput", required: [url]}}}
      responses:
        "201": {$ref: "#/components/responses/TrebolWebhook"}
        default: {$ref: "#/components/responses/TrebolError"}
    get:
      summary: "Trébol: list the webhooks"
      security: [trebolKey: [], bearer: []]
      responses:
        "200":
          description: Every endpoint of the provider `trebol`
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/TrebolWebhook"}}}}
        default: {$ref: "#/components/responses/TrebolError"}
  /trebol/v2/webhooks/{id}:
    parameters: [{$ref: "#/components/parameters/Text"}]
    get:
      summary: "Trébol: get a webhook"
      security: [trebolKey: [], bearer: []]
      responses:
        "200": {$ref: "#/components/responses/TrebolWebhook"}
        default: {$ref: "#/components/responses/TrebolError"}
    put:
      summary: "Trébol: change the fields that are given"
      security: [trebolKey: [], bearer: []]
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/TrebolInput"}}}
      responses:
        "200": {$ref: "#/components/responses/TrebolWebhook"}
        default: {$ref: "#/components/responses/TrebolError"}
    delete:
      summary: "Trébol: delete a webhook"
      security: [trebolKey: [], bearer: []]
      responses:
        "200":
          description: Deleted, if the call had `x-api-key`
          content: {application/json: {schema: {type: object, required: [message], properties: {message: {type: string}}}}}
        "204": {description: "Deleted, if the call had only a bearer token"}
        default: {$ref: "#/components/responses/TrebolError"}

  /kyve/v1/sessions:
    post:
      summary: "kyve: start a verification, which fires `verification.created`"
      security: [bearer: []]
      parameters:
        - name: Idempotency-Key
          in: header
          description: For 24 hours the same key and body get the first answer again, and another body gets 409.
          schema: {type: string}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                template_id: {description: By default it is made from `template_slug`}
                template_slug: {description: Each stands for one template id}
                metadata: {description: Kept on the verification}
                redirect_url: {description: Kept on the verification}
      responses:
        "201":
          description: The new verification, and a token that nothing in the mock asks for
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/KyveVerification"
                required: [id, status, template_id, template_version, sdk_token]
                properties: {sdk_token: {type: string}}
        default: {$ref: "#/components/responses/KyveError"}
  /kyve/v1/verifications/{id}:
    parameters: [{$ref: "#/components/parameters/Text"}]
    get:
      summary: "kyve: poll a verification"
      responses:
        "200":
          description: The `data.object` of the newest event about the verification
          content: {application/json: {schema: {$ref: "#/components/schemas/KyveVerification"}}}
        default: {$ref: "#/components/responses/KyveError"}

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: The server's token if it has one. Without one, a route that needs a key takes any value.
    trebolKey:
      type: apiKey
      in: header
      name: x-api-key
      description: The same, in the header that Trébol's reference names

  parameters:
    Number: {name: id, in: path, required: true, schema: {type: integer}}
    Text: {name: id, in: path, required: true, schema: {type: string}}

  requestBodies:
    Endpoint:
      content: {application/json: {schema: {$ref: "#/components/schemas/EndpointInput"}}}

  responses:
    Error:
      description: 400 bad input, 401 no token, 403 foreign Host or Origin, 404, 405, 413 too large, 500 or 503 storage failure
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [error]
            properties:
              error: {type: string}
              field: {type: string, description: The key or parameter at fault}
    TrebolError:
      description: The statuses of `Error`, in Trébol's form
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [success, message, code, timestamp, error]
            properties:
              success: {const: false}
              message: {type: string}
              code: {enum: [VALIDATION_ERROR, BAD_REQUEST, UNAUTHORIZED, FORBIDDEN, NOT_FOUND, INTERNAL_SERVER_ERROR]}
              timestamp: {$ref: "#/components/schemas/Time"}
              error: {type: string, description: The same as `message`}
              field: {type: string, description: The key at fault}
    KyveError:
      description: The statuses of `Error` in kyve's form, with 422 for bad input and 409 for a reused Idempotency-Key
      headers:
        KYC-Request-Id: {description: The same as `request_id`, schema: {type: string}}
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [error]
            properties:
              error:
                type: object
                additionalProperties: false
                required: [code, message, request_id]
                properties:
                  code:
                    enum: [authentication_required, invalid_api_key, permission_denied, not_found, verification_not_found,
                      method_not_allowed, idempotency_conflict, validation_error, internal_error]
                  message: {type: string}
                  request_id: {type: string}
                  fields: {type: object, description: What is wrong with the key at fault, additionalProperties: {type: string}}
    Endpoint:
      description: The endpoint
      content: {application/json: {schema: {$ref: "#/components/schemas/Endpoint"}}}
    Delivery:
      description: The delivery
      content: {application/json: {schema: {$ref: "#/components/schemas/Delivery"}}}
    Clock:
      description: The clock
      content: {application/json: {schema: {$ref: "#/components/schemas/Clock"}}}
    TrebolWebhook:
      description: The webhook
      content: {application/json: {schema: {$ref: "#/components/schemas/TrebolWebhook"}}}

  schemas:
    Time: {type: string, format: date-time}
    Names: {type: array, items: {type: string}}
    Rate: {type: number, minimum: 0, maximum: 1}
    EndpointStatus: {enum: [enabled, disabled]}
    DeliveryStatus: {enum: [pending, delivered, failed, dropped, cancelled]}
    Provider:
      type: object
      additionalProperties: false
      required: [name, title, events, timeout_seconds, retry_waits_seconds, https_only, handshake]
      properties:
        name: {type: string}
        title: {type: string}
        events: {$ref: "#/components/schemas/Names"}
        timeout_seconds: {type: number}
        retry_waits_seconds: {type: array, items: {type: number}, description: Before the time scale is applied}
        https_only: {type: boolean}
        handshake: {type: boolean}
    Faults:
      type: object
      additionalProperties: false
      properties:
        drop: {$ref: "#/components/schemas/Rate", description: The delivery is logged but never sent}
        delay: {$ref: "#/components/schemas/Rate", description: The first attempt waits for `hold`}
        reorder: {$ref: "#/components/schemas/Rate", description: "It waits until the next event has been tried, or for `hold`"}
        simultaneous: {$ref: "#/components/schemas/Rate", description: The first attempt is three requests at once}
        lose_ack: {$ref: "#/components/schemas/Rate", description: The first acknowledgement is ignored}
        duplicate: {$ref: "#/components/schemas/Rate", description: Once acknowledged the event is delivered again}
        hold: {type: string, default: 5s}
        seed: {type: integer, default: 0}
    EndpointInput:
      type: object
      additionalProperties: false
      properties:
        provider: {type: string}
        url: {type: string}
        secret: {type: string, description: Generated and shown once if absent at registration}
        description: {type: string}
        status: {$ref: "#/components/schemas/EndpointStatus"}
        events: {$ref: "#/components/schemas/Names", description: The types to deliver; all if empty}
        headers: {type: object, additionalProperties: {type: string}}
        redirect_hosts: {$ref: "#/components/schemas/Names", description: Other hosts that a followed redirect may lead to}
        tls:
          type: object
          description: PEM text
          additionalProperties: false
          properties: {ca: {type: string}, client_cert: {type: string}, client_key: {type: string}}
        faults: {$ref: "#/components/schemas/Faults"}
    Endpoint:
      type: object
      additionalProperties: false
      required: [id, provider, url, description, status, events, header_names, redirect_hosts, custom_ca, client_certificate, faults, created_at, updated_at]
      properties:
        id: {type: integer}
        provider: {type: string}
        url: {type: string, description: "Without its login, its query values and the tokens in its path"}
        description: {type: string}
        status: {$ref: "#/components/schemas/EndpointStatus"}
        events: {$ref: "#/components/schemas/Names"}
        header_names: {$ref: "#/components/schemas/Names"}
        redirect_hosts: {$ref: "#/components/schemas/Names"}
        custom_ca: {type: boolean}
        client_certificate: {type: boolean}
        faults: {$ref: "#/components/schemas/Faults"}
        overlap_ends_at: {$ref: "#/components/schemas/Time", description: Present during a rotation}
        created_at: {$ref: "#/components/schemas/Time"}
        updated_at: {$ref: "#/components/schemas/Time"}
        secret: {type: string, description: Only in the answer to the request that had it generated}
    EventInput:
      type: object
      additionalProperties: false
      required: [provider]
      properties:
        provider: {type: string}
        type: {type: string, description: By default the provider's first. With a body of your own it may be any.}
        event_id: {type: string}
        resource_id: {type: string}
        state: {type: string}
        endpoint_id: {type: integer, description: The only endpoint that may get the event}
        fields: {type: object, maxProperties: 200, description: Values by their dotted path in the body}
        body: {description: "A string's content, or any other JSON value as it is spelt, is sent byte for byte"}
        body_base64: {type: string, description: For a body that is not UTF-8}
    Event:
      type: object
      required: [id, provider, type, resource_id, state, time]
      properties:
        id: {type: string, description: Made up where the provider has no event ids}
        provider: {type: string}
        type: {type: string}
        resource_id: {type: string}
        state: {type: string}
        time: {$ref: "#/components/schemas/Time"}
    Resource:
      type: object
      additionalProperties: false
      required: [id, provider, state, body, events]
      properties:
        id: {type: string}
        provider: {type: string}
        state: {type: string, description: That of the newest event which has one}
        body: {type: string, description: That of the newest event}
        events: {type: array, maxItems: 100, description: Newest first, items: {$ref: "#/components/schemas/Event"}}
    Delivery:
      type: object
      additionalProperties: false
      required: [id, endpoint_id, event, origin, faults, status, attempts]
      properties:
        id: {type: integer}
        endpoint_id: {type: integer}
        event: {$ref: "#/components/schemas/Event", unevaluatedProperties: false}
        origin: {enum: [event, resend, duplicate, handshake]}
        faults: {type: array, items: {enum: [drop, delay, reorder, simultaneous, lose_ack, duplicate]}}
        status: {$ref: "#/components/schemas/DeliveryStatus"}
        next_attempt_at: {$ref: "#/components/schemas/Time"}
        attempts: {type: array, items: {$ref: "#/components/schemas/Attempt"}}
    Attempt:
      type: object
      additionalProperties: false
      required: [number, at, duration_ms, request, acknowledged]
      properties:
        number: {type: integer, description: Simultaneous copies share one}
        at: {$ref: "#/components/schemas/Time", description: On the server's clock}
        duration_ms: {type: number}
        request:
          $ref: "#/components/schemas/Message"
          required: [method, url]
          properties: {method: {type: string}, url: {type: string}}
          unevaluatedProperties: false
        response:
          $ref: "#/components/schemas/Message"
          required: [status]
          properties: {status: {type: integer}}
          unevaluatedProperties: false
        error: {type: string, description: Why there is no response or why it does not count}
        acknowledged: {type: boolean}
        next_retry_at: {$ref: "#/components/schemas/Time"}
    Message:
      type: object
      required: [headers, body]
      properties:
        headers:
          type: array
          items: {type: object, required: [name, value], properties: {name: {type: string}, value: {type: string}}}
        body: {type: string}
        truncated: {type: boolean}
    Clock:
      type: object
      additionalProperties: false
      required: [now, stepped, time_scale, pending]
      properties:
        now: {$ref: "#/components/schemas/Time"}
        stepped: {type: boolean}
        time_scale: {type: number}
        pending: {type: integer, description: Deliveries that wait or are in flight}
        next_attempt_at: {$ref: "#/components/schemas/Time"}
    KyveVerification:
      type: object
      properties:
        id: {type: string}
        object: {type: string}
        status: {type: string}
        template_id: {type: string}
        template_version: {type: integer}
        metadata: {description: As the session was given it}
        redirect_url: {description: As the session was given it}
    TrebolInput:
      type: object
      properties:
        url: {type: string}
        events: {$ref: "#/components/schemas/Names", minItems: 1}
        description: {type: string}
        status: {$ref: "#/components/schemas/EndpointStatus"}
        active: {type: boolean, description: Another way to give `status`}
    TrebolWebhook:
      type: object
      additionalProperties: false
      required: [id, url, events, status, description, created_at, updated_at]
      properties:
        id: {type: string, pattern: "^wh_[0-9]+$"}
        url: {type: string}
        events: {$ref: "#/components/schemas/Names"}
        status: {$ref: "#/components/schemas/EndpointStatus"}
        description: {type: string}
        secret: {type: string, description: Only in the answer to its creation}
        created_at: {$ref: "#/components/schemas/Time"}
        updated_at: {$ref: "#/components/schemas/Time"}
