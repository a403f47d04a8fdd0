title: Maintenance Optimisation, Replicated

# The authors, version, date, addresses and DOI stand in CITATION.cff.
repository:
  branch: main

only_build_toc_files: true
exclude_patterns: [".*", node_modules, tools, tests, benchmarks, relcore, chapters/relbook]
bibtex_bibfiles: [chapters/references.bib]

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, substitution]

html:
  favicon: tools/static/logo.svg
  extra_footer: Text under CC BY 4.0, code under the MIT licence. Data keeps its own terms.

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: maintenance-optimisation.tex

sphinx:
  extra_extensions:
    [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx.ext.viewcode, sphinx-mathjax-offline]
  local_extensions:
    tools.bookext: .
  recursive_update: true
  config:
    language: en_GB
    numfig: false  # figures, tables and equations carry the papers' numbers
    myst_heading_anchors: 3
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    nb_execution_show_tb: true
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    nb_mime_priority_overrides: [[html, application/vnd.vegalite.v5+json, 5]]
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    napoleon_use_rtype: false
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nitpick_ignore_regex: [["py:(class|exc|obj)", ".*"]]  # types in docstrings are prose
    toc_object_entries_show_parents: hide
    html_static_path: [tools/static]
    html_css_files: [book.css]
    html_js_files: [download.js, drawers.js, maths.js, scrollers.js, tables.js, targets.js]
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: []
      use_fullscreen_button: false
      logo:
        image_light: tools/static/logo.svg
        image_dark: tools/static/logo.svg
        text: Maintenance Optimisation, Replicated
        alt_text: ""
    latex_additional_files: [tools/relcorebook.sty]
    latex_table_style: [booktabs]
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      pointsize: 10pt
      extraclassoptions: twoside,openany
      figure_align: "!htbp"
      pxunit: 0.48bp
      fncychap: ""
      printindex: ""
      preamble: \usepackage{relcorebook}
