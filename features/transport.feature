@hostile
Feature: The connection is protected
  Plain HTTP on loopback, and an endpoint that the harness launched, say nothing about the
  deployment's TLS. The report then says that transport was not assessed.

  @id:transport.https @should
  Scenario: The endpoint uses HTTPS with a valid certificate
    Basis: Events hold personal data, and providers verify the certificate.
    Why: Deliveries can be read and replayed by anyone on the path, or do not arrive at all.
    Fix: Serve HTTPS, by TLS 1.2 or later, with a current certificate for this host name, with its whole chain.
    Then the endpoint presents a certificate that is valid for its host name

  @id:transport.tls-versions @should
  Scenario: TLS 1.2 or later works, and older versions do not
    Basis: TLS 1.0 and 1.1 are deprecated by RFC 8996.
    Why: Old versions have known weaknesses, and providers no longer speak them.
    Fix: Set the minimum version to TLS 1.2.
    Then the endpoint speaks TLS 1.2 or later, and nothing older

  @id:transport.client-certificate @must @extended
  Scenario: Mutual TLS is enforced
    Basis: The endpoint is declared to demand a client certificate.
    Why: A certificate that is optional, or not checked against its issuer, keeps nobody out.
    Fix: Require a client certificate, and verify it against the one authority that issues them.
    When deliveries arrive with no client certificate, and with a look-alike from another authority
    Then each is refused and has no effect

  @id:transport.custom-headers @must @extended
  Scenario: Custom headers are enforced
    Basis: The endpoint is declared to demand these headers.
    Why: A credential that is not checked keeps nobody out.
    Fix: Refuse a request in which any of the headers is missing or differs.
    When deliveries arrive with each custom header missing, empty or wrong
    Then each is refused and has no effect

  @id:transport.allowlist @must @extended
  Scenario: A forwarding header does not get past the address allowlist
    Basis: The endpoint is declared to accept only the provider's addresses.
    Why: Anyone can write the provider's address into X-Forwarded-For.
    Fix: Use the connection's address, or only the entry that your own proxy appended.
    When deliveries from outside the allowlist claim a trusted address
    Then each is refused and has no effect
