title: Bivariate Current Status Data
author: the bivcs authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [references.bib]

sphinx:
  extra_extensions: [sphinx_proof, sphinx_exercise, sphinx-mathjax-offline]
  local_extensions:
    book_support: _ext
  recursive_update: true
  config:
    language: en
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    proof_minimal_theme: true
    html_theme_options:
      # Otherwise phones get a dead menu, and the search bar appears twice.
      navbar_persistent: []
      use_download_button: true
