version: "2"
run:
  timeout: 15m
linters:
  enable: [bodyclose, durationcheck, errorlint, exhaustive, gocritic, nilerr, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    exhaustive:
      default-signifies-exhaustive: true
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
