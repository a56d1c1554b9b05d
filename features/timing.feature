Feature: Signatures are compared in constant time
  Measurement finds hand-written loops and puts a bound on everything else.
  A built-in == is too fast to be seen that way, and is found in the source.

  @id:timing.measured @should @quiet
  Scenario: Response time does not depend on how much of a wrong signature is right
    Basis: A comparison that stops at the first difference takes longer the more is right.
    Why: With enough requests, a forger can work out a valid signature piece by piece.
    Fix: Compare with hmac.Equal, crypto.timingSafeEqual, hmac.compare_digest or your language's like.
    Then nearly right and wholly wrong signatures take the same time to refuse

  @id:timing.source @should @extended
  Scenario: The source compares signatures with a constant-time function
    Basis: An ordinary comparison stops at the first difference.
    Why: The leak is too small to measure from here, but not for a forger who is nearer or more patient.
    Fix: Compare with hmac.Equal, crypto.timingSafeEqual, hmac.compare_digest or your language's like.
    Then the source compares no HMAC with an ordinary comparison
