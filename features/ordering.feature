@follows:idempotency.interleaved-duplicate @follows:ordering.late-event
Feature: The newest status wins
  Events can arrive in any order. These checks need a probe that also gives the resource's state.

  @id:ordering.late-event @should
  Scenario: An older event that arrives late does not overwrite a newer status
    Basis: Retries and parallel senders change the order, and the body says when each event happened.
    Why: A finished resource goes back to "in progress" and stays there.
    Fix: Store the event's time with the status, and update only when the new event is later.
    Then status changes a minute apart end in the newest status, in any order and with duplicates

  @id:ordering.same-second @should
  Scenario: Events within one second are told apart
    Basis: The provider's times have fractions of a second.
    Why: If times are cut to seconds, quick changes end in whichever came last, or first.
    Fix: Parse, store and compare the time with its full precision.
    Then status changes within one second end in the newest status, in any order and with duplicates

  @id:ordering.simultaneous @should
  Scenario: Simultaneous status changes end in the newest
    Basis: The provider may send several events about one resource at once.
    Why: Reading the stored time and writing later lets the older event win.
    Fix: Compare and write in one statement, such as UPDATE ... WHERE updated_at < the event's time.
    Then status changes that arrive at the same instant end in the newest status, in each of 8 rounds

  @id:ordering.other-types @should
  Scenario: Every kind of resource keeps its newest status
    Basis: Events of every type can arrive out of order.
    Why: A guard that sits in one handler leaves the other resources to go back to an old status.
    Fix: Compare the event's time with the stored one wherever a status is written.
    Then a late event of any other type that carries a status leaves the newer status alone

  @id:ordering.restart @should @extended @restarts
  Scenario: A late event does not overwrite a newer status after a restart
    Basis: Retries, and so late events, are most likely after the endpoint was down.
    Why: Event times that are kept in memory are gone by then.
    Fix: Store the event's time beside the status, in the database.
    Then a late event leaves the newer status alone after the endpoint is killed and started again
