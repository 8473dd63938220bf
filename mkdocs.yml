# `make docs` builds the manual into site/. The pages are the Markdown of docs/, and the README.
site_name: homespread
site_description: Household transmission models, from a line list to a journal's supplement
strict: true
use_directory_urls: false
hooks: [docs/hooks.py]
watch: [README.md, CHANGELOG.md, data/README.md, workflow/homespread/api.py]
exclude_docs: |
  hooks.py
  __pycache__/
  images/every-rule.yaml

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # The site asks no other host for anything.
  icon: {logo: material/home-group}
  palette: {primary: teal, accent: deep orange}
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [workflow]
          options:
            heading_level: 2
            members_order: source
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            docstring_section_style: list

nav:
  - Start:
      - Overview: index.md
      - install.md
      - "Tutorial: a line list": tutorial.md
      - "Tutorial: swabs": swabs.md
      - From hhdynamics or SIRmcmc: from-r.md
  - Analyse a study:
      - init.md
      - data.md
      - columns.md
      - audit.md
      - study-file.md
      - defaults.md
      - commands.md
      - report.md
      - results.md
      - simulation.md
      - python.md
      - api.md
      - workflow.md
  - Methods:
      - models.md
      - onsets.md
      - final-size.md
      - infections.md
      - priors.md
      - inference.md
      - checks.md
  - Evidence:
      - validation.md
      - calibration.md
      - speed.md
      - bundled.md
      - papers.md
  - The project:
      - stability.md
      - changelog.md
      - development.md
