# build.py renders a copy of this file, with the list of pages in _contents.yml beside it.
project:
  type: website
  resources: [katex, site.js]

metadata-files: [_contents.yml]

website:
  title: ctqec
  bread-crumbs: false
  search: {location: navbar, type: overlay}
  navbar: {background: light}
  # Only the frame: finishing.py fills it. Given all the pages, Quarto spends most of its time on their sidebars.
  sidebar: {style: docked, contents: [index.md]}

execute:
  enabled: false

format:
  html:
    # Pandoc's Markdown, brought as near as it comes to that of Jupyter and GitHub.
    from: markdown+gfm_auto_identifiers+lists_without_preceding_blankline-blank_before_header-citations-fancy_lists-example_lists-implicit_figures-superscript-subscript
    # Bootstrap as it comes: the named themes fetch their fonts from another host.
    theme: [default, style.scss]
    html-math-method: {method: katex, url: /katex/}
    grid: {sidebar-width: 280px, body-width: 900px, margin-width: 180px, gutter-width: 1.25rem}
    toc: true
    toc-depth: 2
    lightbox: false
    tbl-colwidths: false
    highlight-style: github
