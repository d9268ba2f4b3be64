title: Bivariate Current Status Data
author: the bivcs authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off"  # _ext/execution.py runs them, side by side.
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [references.bib]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    book_support: _ext
    slides: _ext
  recursive_update: true
  config:
    language: en
    html_extra_path: [_moved]  # Addresses whose page is now part of another.
    html_domain_indices: false
    html_show_search_summary: false  # _static/search.js makes the excerpts.
    myst_heading_anchors: 3
    autodoc_default_options: {members: true}
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: none
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_custom_sections: [[Attributes, params_style]]
    nb_merge_streams: true
    bibtex_reference_style: round
    bibtex_default_style: plain
    proof_minimal_theme: true
    html_theme_options:
      # Otherwise phones get a dead menu, and the search bar appears twice.
      navbar_persistent: []
      use_download_button: true
      back_to_top_button: false  # On a phone it would cover the playground's buttons.
