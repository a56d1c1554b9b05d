@follows:signature.wrong-key @follows:delivery.effect @follows:idempotency.exact-duplicate @follows:idempotency.resigned-duplicate @follows:nonce.replay @follows:nonce.reused
Feature: A nonce works once
  Where the provider sends a one-time value, the endpoint remembers it and refuses it afterwards.

  @id:nonce.replay @must
  Scenario: An exact replay is refused
    Basis: The provider demands that a reused nonce is refused.
    Why: A captured request can be sent again while its timestamp is valid.
    Fix: Store each nonce after verifying the signature, and answer 401 when it is already there.
    Given the provider sends a nonce
    And an event that has been accepted
    When the request for it is replayed
    Then it is refused and has no effect

  @id:nonce.reused @must
  Scenario: A used nonce is refused on a new event
    Basis: The provider demands that each nonce is unique.
    Why: The nonce protects nothing if it counts only together with the body.
    Fix: Key the store on the nonce alone, and check the unit of its expiry time.
    Given the provider sends a nonce
    And an event that has been accepted, called "first"
    And a new event
    And it carries the nonce of "first"
    When it is delivered
    Then it is refused and has no effect

  @id:nonce.missing @must @hostile
  Scenario: A delivery with no nonce is refused
    Basis: The provider sends a nonce with every delivery.
    Why: If leaving it out skips the check, the nonce protects nothing.
    Fix: Treat a missing or empty nonce as a used one.
    When a delivery arrives with no nonce
    Then it is refused and has no effect

  @id:nonce.simultaneous @must
  Scenario: Of simultaneous requests with one nonce, only one is accepted
    Basis: The provider demands that each nonce is unique.
    Why: Looking a nonce up and storing it later leaves a gap that a replay can use.
    Fix: Claim the nonce in one atomic step, such as SET NX or an insert under a unique index.
    Given the provider sends a nonce
    And 6 new events
    And they carry one nonce
    When they arrive at the same instant, in each of 4 rounds
    Then exactly one of them is accepted in each round

  @id:nonce.fresh-replay @must
  Scenario: A captured body with a new nonce and time has no second effect
    Basis: The provider's signature does not cover the nonce or the time.
    Why: Whoever has seen one delivery can renew both, so only the event id stops a replay.
    Fix: Deduplicate on the event id in the signed body as well.
    Given the provider sends a nonce
    And an event that has been handled
    When it is delivered again, signed afresh
    Then it has exactly 1 effect

  @id:nonce.forgery-first @should @hostile
  Scenario: A forgery does not use up a nonce
    Basis: Only a verified request may change the endpoint's state.
    Why: Anyone can fill the nonce store, or block a delivery whose nonce they have seen.
    Fix: Store the nonce only after the signature has been verified.
    Given the provider sends a nonce
    And a new event called "forgery"
    And "forgery" is delivered with a signature made with another key
    And "forgery" is refused and has no effect
    And a new event called "genuine"
    And "genuine" carries the nonce of "forgery"
    When "genuine" is delivered
    Then it is acknowledged and handled

  @id:nonce.lifetime @must @extended @serial
  Scenario: A nonce is remembered for as long as the provider says
    Basis: The provider demands that a reused nonce is refused, and says how long to remember one.
    Why: Once the nonce is forgotten, the very same request is accepted again.
    Fix: Keep each nonce for at least that time, and check the unit of its expiry time.
    Given the provider sends a nonce
    And checks in real time are wanted
    When used nonces come again on new events, at ages from 2 seconds to nearly their lifetime, with timestamps that are still valid
    Then each is refused and has no effect

  @id:nonce.window @hardening @extended @serial
  @follows:nonce.lifetime
  Scenario: A nonce is remembered for as long as its timestamp is valid
    Basis: A delivery that is dated ahead stays valid for up to twice the tolerance.
    Why: If the nonce is forgotten first, the very same request is accepted again.
    Fix: Keep each nonce for twice the tolerance.
    Given the provider sends a nonce
    And checks in real time are wanted
    When used nonces come again on new events, at ages from 2 seconds to nearly twice the tolerance, with timestamps that are still valid
    Then each is refused and has no effect

  @id:nonce.restart @hardening @extended @restarts
  Scenario: A nonce is remembered across a restart
    Basis: The provider demands that a reused nonce is refused.
    Why: After each deployment, the requests of the last minutes can be replayed.
    Fix: Keep nonces in a store that outlives the process.
    Given the provider sends a nonce
    And the endpoint can be restarted
    And an event that has been accepted, called "first"
    And a new event
    And it carries the nonce of "first"
    When the endpoint is killed and started again
    And it is delivered
    Then it is refused and has no effect
