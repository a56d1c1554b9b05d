@hostile
@follows:signature.wrong-key @follows:timestamp.too-old
Feature: Old deliveries cannot be replayed
  Where the provider sends the time of sending, the endpoint accepts only times near its own.
  Times are taken from the endpoint's clock, as its Date header shows it.

  @id:timestamp.too-old @must @rule:old-timestamps
  Scenario: A delivery that is too old is refused
    Basis: The provider sets a tolerance for the age of a delivery.
    Why: A delivery that was captured once can be replayed at any later time.
    Fix: Refuse the request when its timestamp is further from now than the tolerance, in the provider's unit.
    When deliveries arrive with each of these:
      | a timestamp just too old             |
      | a timestamp far too old              |
      | an old timestamp dressed up as fresh |
    Then each is refused and has no effect

  @id:timestamp.too-new @must @rule:future-timestamps
  Scenario: A delivery from the future is refused
    Basis: The tolerance holds in both directions.
    Why: A delivery that is dated ahead stays valid until that time has passed.
    Fix: Compare the absolute difference between now and the timestamp with the tolerance.
    When deliveries arrive with each of these:
      | a timestamp just too far ahead |
      | a timestamp far ahead          |
    Then each is refused and has no effect

  @id:timestamp.inside-window @must
  Scenario: A delivery just inside the window is accepted
    Basis: The tolerance allows for delay, and for clocks that differ.
    Why: A narrower window loses real events when either clock drifts.
    Fix: Use the provider's tolerance, for the past and for the future.
    Given the window that the endpoint enforces has been measured
    When deliveries arrive with each of these:
      | a timestamp just young enough      |
      | a timestamp just near enough ahead |
    Then each is acknowledged and handled

  @id:timestamp.missing @must
  @follows:signature.missing
  Scenario: A delivery with no timestamp is refused
    Basis: The provider sends a timestamp with every delivery.
    Why: If leaving it out skips the check, the window protects nothing.
    Fix: Treat a missing or empty timestamp as one that is too old.
    When deliveries arrive with each of these:
      | no timestamp       |
      | an empty timestamp |
    Then each is refused and has no effect

  @id:timestamp.malformed @hardening
  Scenario: A timestamp that makes no sense is refused
    Basis: The timestamp is a whole number in the provider's unit.
    Why: Every comparison with NaN is false, and huge values overflow, so such a delivery never expires.
    Fix: Parse the timestamp strictly as an integer, and accept only when the difference is within the tolerance.
    When deliveries arrive with each of these:
      | a timestamp that is not a number |
      | a zero or negative timestamp     |
      | a huge timestamp                 |
      | a timestamp in the wrong unit    |
    Then each is refused and has no effect
