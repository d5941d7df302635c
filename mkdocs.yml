# The manual as a site. `mkdocs build` writes it to site/, and `mkdocs serve` shows it.
site_name: lqcheck
site_description: Proved margins, regret and checked proofs for linear-quadratic control
strict: true
use_directory_urls: false
exclude_docs: |
  notebooks/ruff.toml
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the reader's own fonts, so that no page needs a network
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: indigo }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: indigo }
extra_css: [site.css]

hooks: [scripts/site_hooks.py]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - Overview: index.md
      - tutorial.md
      - glossary.md
      - paper.md
  - Your plant:
      - systems.md
      - scripts.md
      - robustness.md
      - Loop margins: loop-margins.md
      - margins.md
      - certificates.md
  - Your policy:
      - regret.md
      - simulation.md
      - policies.md
      - regret-law.md
  - The paper's results:
      - verdicts.md
      - errata.md
      - lessons.md
      - proofs.md
      - formulas.md
  - Your own mathematics:
      - claims.md
      - gallery.md
      - identities.md
  - Reference:
      - commands.md
      - python.md
      - api.md
      - reports.md
      - methods.md
  - Development:
      - architecture.md
      - contributing.md
      - Benchmarks:
          - Overview: benchmarks.md
          - benchmarks/commands.md
          - benchmarks/robustness.md
          - benchmarks/entries.md
          - benchmarks/margin.md
          - benchmarks/simulation.md
          - benchmarks/regret-law.md
          - benchmarks/audit.md
          - benchmarks/claims.md
          - benchmarks/false-alarms.md
      - Licence: licence.md
