# `make docs` builds the manual into build/site. The site loads nothing from another host.
site_name: acpc-poker
site_dir: build/site
use_directory_urls: false  # So that the pages open from the disk. Only search needs a server.
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: teal}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: teal}
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # As GitHub's.

hooks: [docs/tools/hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false  # A kernel is read from its .pyi stub, and never imported.
            docstring_style: google
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - writing-bots.md
      - matches.md
      - verdicts.md
      - exploitability.md
      - boards.md
      - responses.md
      - runs.md
      - logs.md
      - server.md
      - browser.md
      - python.md
      - games.md
      - evaluator.md
      - training.md
      - abstractions.md
      - search.md
      - value-networks.md
      - learning.md
      - environment.md
      - cfr-br.md
      - psopti.md
      - dealer.md
  - Reference:
      - reference/glossary.md
      - reference/commands.md
      - reference/conventions.md
      - Python interface:
          - All names: reference/python.md
          - acpc: reference/python/acpc.md
          - evaluator: reference/python/evaluator.md
          - bots: reference/python/bots.md
          - matches: reference/python/matches.md
      - reference/results.md
      - reference/yaml.md
      - reference/bots.md
      - reference/game-files.md
      - reference/protocols.md
      - reference/log-formats.md
      - reference/strategy-files.md
      - reference/validation.md
      - benchmarks.md
  - Working on the code:
      - architecture.md
      - development.md
