# Tests one staging endpoint. Copy it into .gitlab-ci.yml, and set HOOKCONFORM_SECRET as a masked variable.
webhook-conformance:
  image: golang:1.26
  variables:
    GIT_SUBMODULE_STRATEGY: normal # hookconform is a submodule in .hookconform
    STAGING: https://staging.acme.example
  before_script:
    - GOWORK=off go install -C .hookconform ./cmd/hookconform
  script:
    - >
      hookconform run --provider trevex
      --url "$STAGING/webhook"
      --effects-url "$STAGING/test/effects/{resource_id}"
      --source src
      --report json=hookconform-reports/report.json
      --report junit=hookconform-reports/report.xml
      --report html=hookconform-reports/report.html
  artifacts:
    when: always
    paths: [hookconform-reports]
    reports:
      junit: hookconform-reports/report.xml
