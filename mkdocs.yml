site_name: metla-jax
site_description: Learn a translator that a person can read and correct from a few translated sentences.
use_directory_urls: false  # So that the site also opens from a folder, without a server.

theme:
  name: material
  font: false  # The default fonts are loaded from another host.
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site.css]

# The hook adds README.md (as index.md), CONTRIBUTING.md and corpora/README.md, which lie outside docs/.
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md, corpora, metla_jax]

nav:
  - Home: index.md
  - For linguists:
      - Installing: installing.md
      - Tutorial: tutorial.md
      - Input files: files.md
      - Markup, punctuation and capitals: text.md
      - Scoring a translator: scores.md
      - Reading a learned grammar: reading.md
      - Seeing why, and correcting: correcting.md
      - Rules files: rules.md
      - Patterns: patterns.md
      - Using what you know: what-you-know.md
      - Working with a speaker: elicitation.md
      - The questionnaire: questionnaire.md
      - Learning from treebanks: trees.md
      - Export: export.md
      - Commands: commands.md
  - For researchers:
      - Results: results.md
      - Performance: performance.md
      - Settings: settings.md
      - Long and large runs: long-runs.md
      - The run folder: run-folder.md
      - API reference: api.md
      - Architecture: architecture.md
      - Contributing: contributing.md
  - For both:
      - Glossary: glossary.md
      - Example corpora: corpora.md
      - References: references.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences:
      preserve_tabs: true
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # As on GitHub.

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_options: {returns_multiple_items: false}  # Or each line of 'Returns' is an item.
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
