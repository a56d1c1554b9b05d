Feature: Refunds

  @id:acme.refund-once @must
  Scenario: A refund that is retried is paid once
    Why: The customer would get the money back twice.
    Fix: Record the event's id in the same transaction as the refund.
    Given a new "payment.refunded" event
    When it is delivered
    And it is delivered again, signed afresh
    Then it is acknowledged
    And it has exactly 1 effect
