site_name: certsos
site_dir: build/site
theme:
  name: readthedocs
  highlightjs: false
extra_css:
  - manual.css
strict: true
validation:
  anchors: warn
markdown_extensions:
  - codehilite:
      guess_lang: false
      noclasses: true
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            show_labels: false
            show_attribute_values: false
            heading_level: 3
            members_order: source
nav:
  - Start:
      - Getting started: index.md
      - What each status proves: statuses.md
      - Ideas and terms: terms.md
      - The course, Jupyter and plots: notebooks.md
  - Stating a problem:
      - SymPy and NumPy: python.md
      - Pyomo and CVXPY: models.md
      - Text and files: input.md
      - Beyond polynomials: beyond-polynomials.md
      - Matrices and complex variables: matrices.md
      - From SOSTOOLS, YALMIP or TSSOS: coming-from.md
  - Methods:
      - Choosing a method: methods.md
      - Branch and bound: branch-and-bound.md
      - Sparsity: sparsity.md
      - Symmetry: symmetry.md
      - Exact algebra: algebra.md
      - Looking into a relaxation: relaxations.md
  - Tasks:
      - Checking another solver's answer: candidates.md
      - Exporting a proof: export.md
      - Approximate GCDs: gcd.md
      - Applications: applications.md
      - SOS programs: sos-programs.md
      - Batch runs: batch.md
  - Reference:
      - Options and results: reference.md
      - API reference: api.md
      - Limits: limits.md
      - Performance: performance.md
      - Certificate format: certificate-format.md
      - Architecture: architecture.md
