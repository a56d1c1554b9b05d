@follows:idempotency.interleaved-duplicate @follows:ordering.late-event
Feature: The newest status wins
  Events can arrive in any order. These checks need a probe that also gives the resource's state.
  "The state of its newest event" is the one that the endpoint holds when the same events arrive in order.
  Where the newest is one of those that do not arrive, the newest that does arrive counts.

  @id:ordering.late-event @should
  Scenario: An older event that arrives late does not overwrite a newer status
    Basis: Retries and parallel senders change the order, and the body says when each event happened.
    Why: A finished resource goes back to "in progress" and stays there.
    Fix: Store the event's time with the status, and update only when the new event is later.
    Given the provider's status changes for one resource, 1 minute apart
    When they are delivered in any order, some twice and some not at all
    Then each resource is in the state of its newest event

  @id:ordering.same-second @should
  Scenario: Events within one second are told apart
    Basis: The provider's times have fractions of a second.
    Why: If times are cut to seconds, quick changes end in whichever came last, or first.
    Fix: Parse, store and compare the time with its full precision.
    Given the provider's status changes for one resource, 100 milliseconds apart
    When they are delivered in any order, some twice and some not at all
    Then each resource is in the state of its newest event

  @id:ordering.simultaneous @should
  Scenario: Simultaneous status changes end in the newest
    Basis: The provider may send several events about one resource at once.
    Why: Reading the stored time and writing later lets the older event win.
    Fix: Compare and write in one statement, such as UPDATE ... WHERE updated_at < the event's time.
    Given the provider's status changes for one resource, 1 minute apart
    When they arrive at the same instant, in each of 8 rounds
    Then each resource is in the state of its newest event

  @id:ordering.other-types @should
  Scenario: Every kind of resource keeps its newest status
    Basis: Events of every type can arrive out of order.
    Why: A guard that sits in one handler leaves the other resources to go back to an old status.
    Fix: Compare the event's time with the stored one wherever a status is written.
    Given an older and a newer status for every other type of event that sets one
    When they are delivered newest first
    Then each resource is in the state of its newest event

  @id:ordering.restart @should @extended @restarts
  Scenario: A late event does not overwrite a newer status after a restart
    Basis: Retries, and so late events, are most likely after the endpoint was down.
    Why: Event times that are kept in memory are gone by then.
    Fix: Store the event's time beside the status, in the database.
    Given the provider's events carry a status and a time
    And the endpoint can be restarted
    And the provider's status changes for one resource, 1 minute apart
    And the newer ones are delivered oldest first
    And the resource is in the state of its newest event
    And the endpoint is killed and started again
    And the resource is still in the state of its newest event
    When the oldest is delivered
    Then the resource is still in the state of its newest event
