version: "2"
run:
  build-tags: [interop, stress]
  allow-serial-runners: true
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, nolintlint]
  exclusions:
    generated: strict
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
