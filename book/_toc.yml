format: jb-book
root: intro
parts:
  - caption: Data
    numbered: 1
    chapters:
      - file: chapters/09_cmv_and_mac
  - caption: Appendices
    chapters:
      - file: appendix/bibliography
