@follows:delivery.effect @follows:idempotency.exact-duplicate @follows:idempotency.resigned-duplicate
Feature: Each event has one effect
  Providers deliver at least once. The endpoint must act once on each event, and on every event.

  @id:idempotency.exact-duplicate @must @basic
  Scenario: An exact duplicate has no second effect
    Basis: The provider may deliver an event more than once.
    Why: The customer is charged, credited or written to twice.
    Fix: Insert the event's id under a unique index in the same transaction as the work, and skip the work if it is there.
    Why if stale: A duplicate changes a status that was right.
    Fix if stale: Write nothing for an event that is already known.
    Given an event that has been handled
    When it is delivered again, byte for byte
    Then it has exactly 1 effect

  @id:idempotency.resigned-duplicate @must @basic @rule:resigned-retries
  Scenario: A duplicate that is signed afresh has no second effect
    Basis: A retry carries a new time and signature.
    Why: Deduplication on the signature or the timestamp misses real retries.
    Fix: Deduplicate on the event's id or, where the provider has none, on a hash of the body.
    Why if stale: A duplicate changes a status that was right.
    Fix if stale: Write nothing for an event that is already known.
    Given an event that has been handled
    When it is delivered again, signed afresh
    Then it has exactly 1 effect

  @id:idempotency.interleaved-duplicate @must
  Scenario: A duplicate has no second effect after other events have come between
    Basis: A retry comes minutes or hours later, among other events.
    Why: Remembering only the latest events misses it.
    Fix: Keep every event id for at least as long as the provider retries.
    Why if stale: A retry of an old event puts a finished resource back into an earlier status.
    Fix if stale: Write nothing for an event that is already known, or write a status only when its event is the newest.
    Given an event called "first" that has been handled, and any later one about the same resource
    When 12 other events are delivered
    And the provider retries "first"
    Then it has no further effect

  @id:idempotency.retention @must @late
  @follows:idempotency.interleaved-duplicate
  Scenario: The oldest event of the run is still known
    Basis: A retry comes minutes or hours later, after any number of other events.
    Why: A cache with a size limit or a short life has forgotten the event by then.
    Fix: Keep event ids in a database, for at least as long as the provider retries.
    Given the first event of the run, after at least 130 others
    When the provider retries it
    Then it has no further effect

  @id:idempotency.every-type @must
  Scenario: Duplicates of every event type have no second effect
    Basis: The provider may deliver an event of any type more than once.
    Why: Work is done twice for the types whose handler does not deduplicate.
    Fix: Deduplicate once, before the event is routed by its type, in a store that does not forget.
    Given a handled event of every type that has effects
    When the provider retries them
    Then each has no further effect

  @id:idempotency.duplicate-acknowledged @must
  Scenario: A duplicate of a finished event is acknowledged
    Basis: The provider retries until it gets a success status.
    Why: A 409 or a 500 keeps the retries coming, and can get the endpoint disabled.
    Fix: Answer 200 to an event that you have already handled.
    Given an event that has been accepted
    When the provider retries it until it is acknowledged
    Then it is acknowledged

  @id:idempotency.simultaneous @must
  Scenario: Simultaneous duplicates have one effect
    Basis: A retry can arrive while the first attempt is still being handled.
    Why: Looking the id up and storing it later lets both copies through.
    Fix: Claim the id in one atomic step, such as INSERT ... ON CONFLICT DO NOTHING, before the work.
    Why if lost: Each copy leaves the work to another, and the event is never handled.
    Fix if lost: Let the copy that claims the id do the work, and give the claim up only together with a failure status.
    Given the endpoint's effects can be seen
    And a new event
    When 6 copies of it arrive at the same instant, in each of 5 rounds
    Then each has exactly 1 effect

  @id:idempotency.distinct-events @must
  Scenario Outline: Distinct events about one resource are all handled
    Basis: A resource has many events, and their ids come in no order.
    Why: Deduplication on the resource, or on the highest id so far, drops real news.
    Fix: Deduplicate on the event's own id, by equality.
    Given the events "first" and "second" about one resource, each of which has an effect by itself
    And "second" happened 1 minute after "first"
    And the id of "second" sorts <side> that of "first"
    And "first" has been handled
    When "second" is delivered
    Then it is acknowledged and has a further effect

    Examples:
      | side   |
      | after  |
      | before |

  @id:idempotency.same-type @must
  @follows:idempotency.distinct-events
  Scenario: Distinct events of one type about one resource are all handled
    Basis: The provider sends an event of the same type for each change of status.
    Why: Deduplication on the resource and the type drops every update after the first.
    Fix: Deduplicate on the event's own id.
    Given the updates "first" and "second" of one type about one resource, 1 minute apart, whose status alternates
    And "first" has been handled
    When "second" is delivered
    Then it is acknowledged and has a further effect

  @id:idempotency.returning-status @hardening
  @follows:idempotency.distinct-events @follows:idempotency.same-type
  Scenario: A status that comes back is handled again
    Basis: A resource can return to a status that it had before.
    Why: Deduplication on the resource and the status leaves it in the status between.
    Fix: Deduplicate on the event's own id.
    Given the updates "first", "second" and "third" of one type about one resource, 1 minute apart, whose status alternates
    And "first" has been handled
    When "second" is delivered
    Then it is acknowledged and has a further effect
    When "third" is delivered
    Then it is acknowledged and has a further effect

  @id:idempotency.same-second @hardening
  @follows:idempotency.distinct-events @follows:ordering.late-event
  Scenario Outline: Distinct events in the same second are all handled
    Basis: Two events about one resource can carry the same time.
    Why: Taking the time for the event's identity drops the second of them.
    Fix: Deduplicate on the event's own id, and drop an update only when it is strictly older.
    Why if stale: The later of two updates in one second is dropped, and the resource stays in the earlier status.
    Fix if stale: Drop an update only when it is strictly older, and break a tie by the order of the statuses in the resource's life.
    Given the events "first" and "second" about one resource, each of which has an effect by itself
    And "second" happened at the same time as "first"
    And the id of "second" sorts <side> that of "first"
    And "first" has been handled
    When "second" is delivered
    Then it is acknowledged and has a further effect
    And any state that the probe shows is that of "second"

    Examples:
      | side   |
      | after  |
      | before |

  @id:idempotency.related-resources @must
  Scenario: Events about related resources are all handled
    Basis: Events share the ids of their account, user or company.
    Why: Deduplication on such an id drops every event after the first.
    Fix: Deduplicate on the event's own id.
    Given the endpoint's effects can be seen
    And a new event called "first"
    And an event about another resource of the same account, called "second"
    And "second" happened at the same time as "first"
    When "first" and "second" are delivered
    Then each is acknowledged and handled

  @id:idempotency.forged-id @must @hostile
  Scenario: A forgery does not block the event whose id it carries
    Basis: Only a verified request may change the endpoint's state.
    Why: Whoever can guess an event's id can make the endpoint drop that event.
    Fix: Record the id only after the signature has been verified.
    Given a new event
    When it is delivered with a signature made with another key
    And it is delivered
    Then it is acknowledged and handled

  @id:idempotency.forged-reset @must @hostile
  Scenario: A forgery does not make the endpoint forget an event
    Basis: Only a verified request may change the endpoint's state.
    Why: If a refusal clears the record of an event, its next copy is handled again.
    Fix: Keep clean-up after errors inside the part of the handler that runs after verification.
    Given an event that has been handled
    And the provider retries it
    And it has no further effect
    When it is delivered with a signature made with another key
    And the provider retries it
    Then it has no further effect

  @id:idempotency.disguised-replay @hardening @hostile
  Scenario: A replay in disguise has no second effect
    Basis: Whatever the signature does not cover can be changed by anyone who has seen the request.
    Why: Deduplication on an unsigned header, or on the signature's text, can be walked around.
    Fix: Deduplicate on an id inside the signed body, or on a hash of the body.
    Given an event that has been handled
    When the request for it is replayed with each of these:
      | another value in the unsigned id header |
      | the digest spelt differently            |
    Then it has no further effect

  @id:idempotency.restart @must @extended @restarts
  Scenario: A duplicate has no second effect after a restart
    Basis: Retries go on while the endpoint is deployed or crashes.
    Why: Ids that are kept in memory are gone exactly when retries are most likely.
    Fix: Keep event ids in the database that holds the work.
    Given the endpoint can be restarted
    And an event that has been handled
    When the endpoint is killed and started again
    And the provider retries it
    Then it has no further effect

  @id:idempotency.replicas @must @extended
  @follows:idempotency.simultaneous @follows:idempotency.restart
  Scenario: A duplicate has no second effect on another replica
    Basis: A load balancer sends a retry to any replica.
    Why: Ids or locks that live in one process do not protect the others.
    Fix: Claim event ids in a store that all replicas share.
    Given the endpoint has several replicas
    And a new event
    When 6 copies of it arrive at the same instant, spread over the replicas, in each of 3 rounds
    And each replica handles a new event, which the provider then retries at the others
    Then every event has exactly 1 effect
