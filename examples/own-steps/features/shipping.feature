Feature: Shipping

  @id:shop.ships-once @must
  Scenario: An order that is paid for is shipped once
    Why: A second parcel is given away.
    Given a payment of 25 euros
    When 4 copies of it arrive at the same instant, in each of 3 rounds
    Then the warehouse has 1 parcel for each order

  @id:shop.no-free-parcels @must @hostile
  Scenario: A forged payment ships nothing
    Given a payment of 25 euros
    And it is signed with another key
    When it is delivered
    Then it gets a 4xx status
    And the warehouse has 0 parcels for each order
