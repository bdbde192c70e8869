site_name: factordemand
strict: true
exclude_docs: generate/
hooks: [docs/generate/hooks.py]
validation: { omitted_files: warn, unrecognized_links: warn, anchors: warn }

# The site opens from disk, and fetches no font or script.
theme:
  name: material
  font: false
  palette: { primary: blue grey }
  features: [content.code.copy, navigation.footer, navigation.sections]
extra:
  generator: false
  polyfills: [theme/iframe-worker.js]
extra_css: [theme/manual.css]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [pipeline]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "!^model_config$"]
            heading_level: 1
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            summary: { classes: true, functions: true }

nav:
  - Home: index.md
  - Learn:
      - tutorial.md
      - advice.md
      - limits.md
  - Data:
      - study.md
      - data.md
      - sources.md
      - download.md
      - indices.md
  - Systems:
      - cobb_douglas.md
      - ces.md
      - efficiency.md
      - The expenditure system: expenditure.md
      - leontief.md
  - Methods:
      - pooling.md
      - breaks.md
      - equations.md
      - uncertainty.md
      - search.md
  - Results:
      - report.md
      - vintages.md
      - store.md
      - python.md
  - Models:
      - simulation.md
      - host_model.md
      - exports.md
  - Notebooks:
      - notebooks/1_first_estimation.md
      - notebooks/2_new_vintage.md
      - notebooks/3_simulation.md
      - notebooks/4_productivity.md
  - Reference:
      - Commands: reference/commands.md
      - Study keys: reference/study.md
      - Scenario keys: reference/scenario.md
      - Tables and columns: reference/tables.md
      - Topics of notices: reference/notices.md
      - Headings and limits: reference/reading.md
      - Python API:
          - factordemand: api/factordemand.md
          - ces: api/factordemand.ces.md
          - cobb_douglas: api/factordemand.cobb_douglas.md
          - data: api/factordemand.data.md
          - expenditure: api/factordemand.expenditure.md
          - gets: api/factordemand.gets.md
          - indices: api/factordemand.indices.md
          - leontief: api/factordemand.leontief.md
          - leontief.routines: api/factordemand.leontief.routines.md
          - model: api/factordemand.model.md
  - About:
      - benchmarks.md
      - releases.md
      - bibliography.md
      - CONTRIBUTING.md
