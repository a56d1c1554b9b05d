@hostile
Feature: Bad requests do no harm
  The endpoint is open to the Internet, and must stay useful to the provider whatever else arrives.

  @id:robustness.half-sent @should @serial
  Scenario: A half-sent request does not block others
    Basis: A connection can stall at any point.
    Why: One slow or hostile caller stops every delivery.
    Fix: Serve requests concurrently, set a read time-out, and take no lock before the body has been read.
    When a genuine event is delivered while a forgery is stuck in the middle of its body
    Then the genuine event is acknowledged without waiting for the forgery

  @id:robustness.survives @must @serial
  Scenario: The endpoint survives malformed requests
    Basis: Anyone can send the endpoint anything.
    Why: One request without the secret takes the endpoint down.
    Fix: Catch errors around verification. In Node, compare lengths before calling timingSafeEqual.
    When a genuine event follows a request with each of these:
      | a digest of the wrong length         |
      | no signature header                  |
      | a digest outside its alphabet        |
      | a byte above 127 in the digest       |
      | a signature header with no separator |
      | a wrong signature on broken JSON     |
    Then none of those requests takes the endpoint down

  @id:robustness.lockout @should @serial
  Scenario: A few forgeries do not lock the provider out
    Basis: Behind a proxy, a forger and the provider can have the same address.
    Why: Anyone can stop real events by sending a few bad ones.
    Fix: Never turn away a request with a valid signature because of earlier failures.
    When 12 forgeries arrive in a row
    And a genuine event is delivered
    Then it is not locked out, but acknowledged and handled

  @id:robustness.malformed-signature @should
  @follows:signature.wrong-key @follows:signature.malformed @follows:signature.refusal-status
  Scenario: A malformed signature gets a 4xx status
    Basis: A bad request is the caller's error.
    Why: Anyone can fill your error tracker and hide real failures among their own.
    Fix: Check the header's shape and length before decoding or comparing it, and compare bytes, not text.
    When deliveries arrive with each of these:
      | a digest of the wrong length         |
      | a digest of odd length               |
      | a digest outside its alphabet        |
      | a byte above 127 in the digest       |
      | a signature header with no separator |
      | two signature headers, both wrong    |
    Then each gets a 4xx status

  @id:robustness.broken-json @should @last
  Scenario: A signed body that makes no sense gets no 5xx status
    Basis: A 5xx asks for a retry, and no retry can repair the body.
    Why: The same broken event comes back for the whole schedule.
    Fix: Catch parse errors and missing fields, and answer 400.
    When deliveries arrive with each of these:
      | a signed body that is not JSON   |
      | a signed body of the wrong shape |
      | a signed empty body              |
    Then none gets a server error

  @id:robustness.stack-trace @should @last
  Scenario: Errors show no stack trace
    Basis: An error's details are for the log.
    Why: A trace shows paths, libraries and sometimes configuration to any caller.
    Fix: Turn off the framework's debug pages, and answer errors with a fixed text.
    When deliveries arrive with each of these:
      | a digest of the wrong length     |
      | a byte above 127 in the digest   |
      | a wrong signature on broken JSON |
      | a signed body that is not JSON   |
      | a signed body of the wrong shape |
    Then no answer shows a stack trace

  @id:robustness.oversized-body @should @serial
  Scenario: An oversized body is not read to its end
    Basis: The body has to be read before its signature can be checked.
    Why: Without a limit, anyone can use up the endpoint's memory.
    Fix: Limit the bytes that the webhook route reads, whatever Content-Length says, and answer 413.
    When forgeries of up to 48 MiB arrive, with their length and in chunks
    Then each gets the status 413, or is cut off before its end
