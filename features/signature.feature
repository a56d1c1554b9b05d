@hostile
@follows:signature.wrong-key
Feature: Forgeries do not get through
  Anyone can reach the endpoint, so only the signature says that an event is the provider's.
  A refusal counts only if a delivery without the defect is accepted straight afterwards,
  and only if the effect probe, when there is one, shows that nothing was done.

  @id:signature.missing @must
  Scenario: A delivery with no signature is refused
    Basis: The provider signs every delivery.
    Why: Anyone who knows the URL can send events by leaving the header out.
    Fix: Treat a missing header as a wrong signature. Do not verify only "if present".
    When deliveries arrive with each of these:
      | no signature header            |
      | none of the provider's headers |
    Then each is refused and has no effect

  @id:signature.empty @must
  @follows:signature.missing
  Scenario: A delivery with an empty signature is refused
    Basis: The provider signs every delivery.
    Why: Anyone who knows the URL can send events with an empty header.
    Fix: Treat an empty header as a wrong signature.
    When a delivery arrives with an empty signature header
    Then it is refused and has no effect

  @id:signature.wrong-key @must @basic
  @audits:admitted
  Scenario: A signature made with another key is refused
    Basis: Only the holder of the shared secret can make a valid signature.
    Why: Anyone can send events that the application takes for the provider's.
    Fix: Compute the HMAC with your secret, compare it with the header, and stop before any work if they differ.
    When deliveries arrive with each of these:
      | a signature made with another key |
      | several signatures, all wrong     |
      | a digest of zeros                 |
    Then each is refused and has no effect

  @id:signature.placeholder-key @must
  Scenario: A signature made with an empty or placeholder key is refused
    Basis: Only the holder of the shared secret can make a valid signature.
    Why: An unset variable or a default from a sample is a key that everybody knows.
    Fix: Refuse to start without the secret, and leave unset secrets out of the list that you try.
    When deliveries arrive with each of these:
      | a signature made with the empty key     |
      | a signature made with a placeholder key |
    Then each is refused and has no effect

  @id:signature.changed-body @must
  Scenario: A body that was changed after signing is refused
    Basis: The signature covers every byte of the body.
    Why: Whoever has seen one delivery can change what it says.
    Fix: Compute the HMAC over the whole raw body.
    When deliveries arrive with each of these:
      | a body that differs in one byte from the signed one |
      | a field added after signing                         |
    Then each is refused and has no effect

  @id:signature.changed-whitespace @must
  @follows:signature.changed-body
  Scenario: A body whose whitespace was changed after signing is refused
    Basis: The signature covers every byte of the body.
    Why: What is verified is not what was received, and a replay can be made to look new.
    Fix: Compute the HMAC over the raw body, with no trimming and no parsing first.
    When a delivery arrives with whitespace added after signing
    Then it is refused and has no effect

  @id:signature.wrong-digest @must
  Scenario: A digest that is nearly right is refused
    Basis: Every byte of the digest must match.
    Why: Each part that is not compared makes the rest easier to guess.
    Fix: Compare the whole digest with your language's constant-time function, not with a loop of your own.
    When deliveries arrive with each of these:
      | a digest that is wrong in one place |
      | a digest whose errors cancel out    |
    Then each is refused and has no effect

  @id:signature.short-digest @must
  Scenario: A digest that is cut short is refused
    Basis: Every byte of the digest must match.
    Why: If a prefix is enough, one character can be guessed in a few tries.
    Fix: Refuse a digest of the wrong length before comparing.
    When a delivery arrives with a digest cut short
    Then it is refused and has no effect

  @id:signature.empty-digest @must
  @follows:signature.short-digest @follows:signature.empty
  Scenario: A header that holds no usable digest is refused
    Basis: A delivery is genuine only if a digest was compared and matched.
    Why: A check that passes when there is nothing to compare needs no secret.
    Fix: Start from "invalid", and accept only after a full-length match.
    When deliveries arrive with each of these:
      | a digest that is empty after its prefix |
      | a wrong digest under an unknown label   |
    Then each is refused and has no effect

  @id:signature.malformed @must
  Scenario: A signature that cannot be parsed is refused
    Basis: A delivery is genuine only if a digest was compared and matched.
    Why: If an error in the verifier lets the request through, anyone can cause that error.
    Fix: Treat every error while verifying as a wrong signature.
    When deliveries arrive with each of these:
      | a digest of the wrong length         |
      | a digest of odd length               |
      | a digest outside its alphabet        |
      | a byte above 127 in the digest       |
      | a signature header with no separator |
      | two signature headers, both wrong    |
    Then each is refused and has no effect

  @id:signature.changed-timestamp @must
  Scenario: A timestamp that was changed after signing is refused
    Basis: The provider signs the timestamp together with the body.
    Why: An old delivery can be given a new time and replayed for ever.
    Fix: Build the signed text from the timestamp in the request, exactly as it is written there.
    When a delivery arrives with a timestamp changed after signing
    Then it is refused and has no effect

  @id:signature.changed-id @must
  Scenario: An event id that was changed after signing is refused
    Basis: The provider signs the event id together with the body.
    Why: A delivery can be given a new id and replayed past deduplication.
    Fix: Build the signed text from the id in the request, and deduplicate on that same id.
    When a delivery arrives with an event id changed after signing
    Then it is refused and has no effect

  @id:signature.body-only @must
  Scenario: A signature that leaves out the timestamp is refused
    Basis: The provider signs the timestamp together with the body.
    Why: A fallback to the body alone takes away the protection against replay.
    Fix: Accept only the provider's current scheme.
    When a delivery arrives with a signature of the body alone
    Then it is refused and has no effect

  @id:signature.bypass-header @must
  @follows:signature.missing
  Scenario: No header or query switches verification off
    Basis: The caller chooses every header and the query.
    Why: Anyone can claim to be the provider's address, a test or a retry.
    Fix: Verify every request. Keep test switches in configuration, never in the request.
    When deliveries arrive with each of these:
      | a forgery forwarded for a trusted address |
      | a forgery with headers that claim a test  |
      | a forgery with a query that claims a test |
      | a forgery that claims to be a retry       |
    Then each is refused and has no effect

  @id:signature.bypass-form @must
  @follows:signature.missing
  Scenario: No other method, content type or framing gets around verification
    Basis: The caller chooses the method, the content type and the framing.
    Why: A verifier that is tied to one body parser or method is skipped for the others.
    Fix: Verify inside the handler, whatever the request looks like, and refuse when there is no raw body.
    When deliveries arrive with each of these:
      | a forgery with another content type |
      | a forgery with another method       |
      | a forgery with a chunked body       |
    Then each is refused and has no effect

  @id:signature.bypass-body @must
  @follows:signature.missing
  Scenario: Nothing in the body switches verification off
    Basis: Until it is verified, the body is the caller's own text.
    Why: Anyone can mark an event as a test or a handshake.
    Fix: Verify first, and only then look at the body.
    When deliveries arrive with each of these:
      | a forgery whose body claims a test or a handshake |
    Then each is refused and has no effect

  @id:signature.every-type @must
  Scenario: Every event type that has effects is verified
    Basis: The provider signs every delivery.
    Why: One unverified type is enough to change the application's data.
    Fix: Verify once, before the event is routed by its type.
    When a forgery of every type arrives
    Then each is refused and has no effect

  @id:signature.after-genuine @must
  Scenario: A genuine delivery does not vouch for the next one
    Basis: Each delivery is verified by itself.
    Why: Whoever has seen one delivery can reuse its signature, or forge news about its resource.
    Fix: Do not cache the result of verification by signature, connection or resource.
    Given an event that has been handled, called "genuine"
    And any further event about the same resource, called "sequel"
    And it happened 1 second after "genuine"
    And it is signed with another key
    And a new event called "borrower"
    And it carries the signature of "genuine"
    When "borrower" and "sequel" are delivered
    Then each is refused and has no effect

  @id:signature.no-leak @must
  Scenario: A refusal gives away neither the expected signature nor the secret
    Basis: Only the holder of the shared secret may learn a valid signature.
    Why: A forger sends the event once to be told its signature, and again to have it accepted.
    Fix: Answer every bad signature with the same short text.
    When deliveries arrive with each of these:
      | a signature made with another key |
      | no signature header               |
      | a digest of the wrong length      |
      | a byte above 127 in the digest    |
    Then no answer holds the expected signature or the secret

  @id:signature.secret-in-log @must @extended @last
  Scenario: The secret is not written to the log
    Basis: The secret is all that a forger needs.
    Why: Logs are kept longer, and read by more people, than secret stores.
    Fix: Remove the secret from start-up banners, configuration dumps and error messages, and then rotate it.
    Given the endpoint's output can be read
    Then nothing that it has printed holds the secret

  @id:signature.refusal-status @should
  @follows:signature.missing @follows:signature.empty
  Scenario: A forgery gets a 4xx status
    Basis: A status tells the provider, and your monitoring, whether a delivery was accepted.
    Why: A 2xx hides a wrong secret and loses real events without a retry. A 5xx looks like an outage.
    Fix: Answer 401 to a missing or wrong signature.
    When deliveries arrive with each of these:
      | a signature made with another key |
      | no signature header               |
      | an empty signature header         |
    Then each gets a status that the provider allows for a refusal

  @id:signature.junk-suffix @should
  Scenario: Junk after the true digest is refused
    Basis: A signature has one spelling.
    Why: A lenient decoder lets one delivery be replayed under many signatures.
    Fix: Compare the digest as text, or check its length before decoding it.
    When a delivery arrives with junk after the true digest
    Then it is refused and has no effect

  @id:signature.downgrade @should
  @follows:signature.missing
  Scenario: The caller cannot choose a weaker algorithm or an older version
    Basis: The algorithm is agreed with the provider, not with the request.
    Why: The endpoint is only as strong as the weakest scheme that it accepts.
    Fix: Fix the algorithm and the version label in your code or configuration.
    When deliveries arrive with each of these:
      | a weaker algorithm chosen by the caller |
      | an older version label                  |
    Then each is refused and has no effect

  @id:signature.before-parsing @should
  Scenario: The signature is checked before the body is parsed
    Basis: Until it is verified, the body is the caller's own text.
    Why: Anyone can reach the parser, with its cost and its bugs.
    Fix: Take the raw body, verify it, and parse it afterwards.
    When deliveries arrive with each of these:
      | a signature made with another key |
      | a wrong signature on broken JSON  |
    Then all get the same refusal
