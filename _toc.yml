format: jb-book
root: chapters/index
parts:
  - caption: Start here
    chapters:
      - file: chapters/foundations
  - caption: Four works, replicated
    chapters:
      - file: chapters/bieth
      - file: chapters/mine
      - file: chapters/hamdaoui
      - file: chapters/badia
      - file: chapters/findings
  - caption: Going further
    chapters:
      - file: chapters/beyond
      - file: chapters/case_study
  - caption: Reference
    chapters:
      - file: chapters/notation
      - file: chapters/api
      - file: chapters/methods
      - file: chapters/cite
      - file: chapters/bibliography
