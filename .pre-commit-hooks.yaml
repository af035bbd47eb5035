- id: schedcert-verify
  name: verify certificates
  entry: verify
  language: python
  files: '(^|[/._-])cert(ificate)?\.json$'
- id: schedcert-audit
  name: audit claims
  entry: audit
  language: python
  files: '(^|[/._-])claims\.toml$'
  require_serial: true
