@follows:delivery.effect @follows:idempotency.exact-duplicate @follows:idempotency.resigned-duplicate
Feature: Failures on the way lose and double nothing
  The provider's retry schedule runs on a compressed clock. Reports show the provider's own times.

  @id:retry.lost-acknowledgement @must
  Scenario: The whole retry schedule has one effect
    Basis: When an acknowledgement is lost, the provider retries an event that was handled.
    Why: The work is done once for every attempt.
    Fix: Deduplicate on the event's id, not on the attempt, and keep the id after a duplicate.
    Given the provider retries failed deliveries
    And a new event
    When every acknowledgement is lost and the provider runs its whole schedule
    Then it has exactly 1 effect

  @id:retry.hang-up @must
  Scenario: A connection that breaks is followed by one effect
    Basis: The provider retries when the connection breaks, whatever had arrived by then.
    Why: An event that is marked as seen and then abandoned is lost. One that is done but not marked is doubled.
    Fix: Read and verify the whole body first. Then commit the id and the work together, even if the caller has gone.
    Given the endpoint's effects can be seen
    And a new event called "cut off"
    And a new event called "abandoned"
    When the sender hangs up on "cut off" in the middle of the body, and retries
    And the sender hangs up on "abandoned" at 5 moments between the body and the answer, and retries
    Then every event has exactly 1 effect

  @id:retry.late-first-arrival @must
  Scenario: An event that first arrives as the last retry is handled
    Basis: After an outage, the first attempt to arrive is a retry of an old event, signed afresh.
    Why: Dropping retries, or events whose body is old, loses everything that happened during the outage.
    Fix: Check the age of the signature's timestamp only, and decide by the event's id whether it is new.
    Given the provider retries failed deliveries
    When an event arrives for the first time as the provider's last retry
    Then it is acknowledged and handled

  @id:retry.failed-work @must @extended
  Scenario: An event whose work fails once still has one effect
    Basis: The provider retries after a failure status, and never after a success status.
    Why: An event that is marked as done before its work, or acknowledged although the work failed, is lost. Work that is only partly undone is doubled.
    Fix: Commit the id and the work together and answer 5xx on failure, or store the event and retry it from a durable queue.
    Given a new event whose work will fail once
    When the provider delivers it until it is acknowledged
    Then it has exactly 1 effect

  @id:retry.failed-in-flight @must @extended
  @follows:idempotency.simultaneous @follows:retry.failed-work
  Scenario: A duplicate is not acknowledged for work that may still fail
    Basis: A retry can arrive while the first attempt is still being handled, and its acknowledgement ends the retries.
    Why: If the first attempt then fails, nothing is left to do the work.
    Fix: Make the duplicate wait for the first attempt's transaction, or answer it with 409 or 503 until the work is done.
    Why if doubled: Once the first attempt has failed, more than one of the other copies does the work.
    Fix if doubled: Claim the id and commit the work in one transaction, so that a failure frees the event for one copy only.
    Given a new event whose work will fail once
    When 3 copies of it arrive at the same instant, in each of 3 rounds
    Then each has exactly 1 effect

  @id:retry.crash @must @extended @restarts
  Scenario: An event that was acknowledged just before a crash is not lost
    Basis: The provider never sends an acknowledged event again.
    Why: Whatever is only in memory at the acknowledgement is lost with the process.
    Fix: Write the event to durable storage before you answer.
    Given the endpoint can be restarted
    And 3 new events
    When the endpoint is killed straight after it has acknowledged them
    Then each is acknowledged and handled

  @id:retry.crash-in-flight @must @extended @restarts
  @follows:retry.failed-work @follows:retry.crash
  Scenario: An event whose work is cut off by a crash is not lost
    Basis: The provider retries when the connection breaks.
    Why: An id that was stored before the work makes the retry look like a duplicate.
    Fix: Commit the id and the work together, or give the claim a lease that expires.
    Why if doubled: The work is done again after the restart, by the retry and by the queue.
    Fix if doubled: Let the retry and the queue claim the event in the same place.
    Given the endpoint can be restarted
    When the endpoint is killed while the work for a new event is held up, and the provider retries
    Then it has exactly 1 effect
