- id: yospf-validate
  name: yospf validate
  description: Check router configurations and lab files. Set `files` to where you keep them.
  entry: yospf validate
  language: golang
  files: '^configs/.*\.(xml|json|ya?ml)$'
