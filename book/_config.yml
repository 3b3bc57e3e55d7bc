title: "pcsr: water retention curves by symbolic regression"
author: The pcsr developers
copyright: "2026"
bibtex_bibfiles: [references.bib]

# The one place for the repository's address, for the Binder button and the citation. While it is
# this placeholder, a build on GitHub Actions takes the address of the repository that it runs in.
repository:
  url: https://github.com/YOUR_ACCOUNT/pcsr
  path_to_book: ""
  branch: main

launch_buttons:
  binderhub_url: https://mybinder.org
  notebook_interface: jupyterlab

# `pcsr reproduce` executes the notebooks, and reports what they write to stderr.
execute:
  execute_notebooks: "off"
  stderr_output: remove

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, html_image, linkify]

html:
  home_page_in_navbar: true
  use_multitoc_numbering: false

latex:
  use_jupyterbook_latex: false

sphinx:
  recursive_update: true # Or the theme options below would remove the launch button.
  local_extensions:
    _tools.extension: .
  config:
    # Listed in full, to leave out sphinx_thebe, whose script fails on every page.
    extensions:
      - _tools.extension
      - _tools.reference
      - jupyter_book
      - myst_nb
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinxarg.ext
      - sphinxcontrib.bibtex
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    copybutton_prompt_is_regexp: true # A copied example leaves out its prompts and its output.
    copybutton_prompt_text: '>>> |\.\.\. '
    html_show_search_summary: false # _static/excerpts.js writes them.
    language: en
    myst_heading_anchors: 3
    myst_linkify_fuzzy_links: false
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_use_param: false # Or parameters that share a description would each repeat it.
    nb_code_prompt_hide: Hide code
    nb_code_prompt_show: Show code
    nb_merge_streams: true
    numfig: false # The extension numbers the figures, so that none takes a number of the paper's.
    toc_object_entries_show_parents: hide
    html_theme_options:
      navbar_persistent: []
      use_fullscreen_button: false
