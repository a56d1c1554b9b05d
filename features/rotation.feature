@extended
@follows:signature.wrong-key @follows:delivery.effect @follows:idempotency.exact-duplicate @follows:idempotency.resigned-duplicate
Feature: Secrets can be changed without losing events
  During a rotation the provider may sign with the old secret, the new one or both.

  @id:rotation.either-secret @must
  Scenario: Either secret is accepted during a rotation
    Basis: The provider and the endpoint cannot switch at the same instant.
    Why: Events that are signed with the other secret are refused until the rotation ends.
    Fix: Keep a list of valid secrets, and accept a match with any of them.
    Given a previous secret is set
    And a new event
    When it is delivered, signed with the previous secret
    Then it is acknowledged and handled

  @id:rotation.same-event @must
  Scenario: The same event under both secrets has one effect
    Basis: A retry may be signed with another secret than the first attempt.
    Why: Deduplication for each secret, or on the signature, handles it twice.
    Fix: Deduplicate on the event's id, whichever secret matched.
    Given the previous secret is accepted
    And an event that has been handled
    When it is delivered, signed with the previous secret
    Then it has exactly 1 effect

  @id:rotation.previous-window @must @hostile
  @follows:timestamp.too-old
  Scenario Outline: The previous secret is held to the same window
    Basis: The tolerance holds whichever secret signed the delivery.
    Why: A fallback path that skips the time check lets old captures be replayed.
    Fix: Check the timestamp once, apart from the loop over secrets.
    Given the provider demands that deliveries from the <time> are refused
    And the previous secret is accepted
    And a new event
    And it is signed with the previous secret
    When it is delivered with <timestamp>
    Then it is refused and has no effect

    Examples:
      | time   | timestamp               |
      | past   | a timestamp far too old |
      | future | a timestamp far ahead   |

  @id:rotation.retired-secret @must @hostile
  Scenario: A retired secret is refused
    Basis: A rotation ends when the old secret stops working.
    Why: A secret that has leaked stays usable.
    Fix: Remove the old secret from the endpoint once the provider has retired it.
    Given a retired secret is set
    And a new event
    When it is delivered, signed with the retired secret
    Then it is refused and has no effect

  @id:rotation.any-position @must
  Scenario: The true signature is found among several
    Basis: During a rotation the provider puts a signature for each secret in one header.
    Why: Reading only the first or the last refuses events for the whole rotation.
    Fix: Collect every signature in the header, and accept if any of them matches.
    When a delivery arrives with the true signature among others
    Then it is acknowledged and handled
