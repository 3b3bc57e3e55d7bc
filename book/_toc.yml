format: jb-book
root: notebooks/index
parts:
  - caption: Getting started
    chapters:
      - file: install
      - file: notebooks/twenty_lines
  - caption: The method
    chapters:
      - file: method
      - file: notebooks/figure_1
      - file: notebooks/figure_2
      - file: notebooks/figure_3
      - file: notebooks/algorithm_1
  - caption: The paper's results
    chapters:
      - file: notebooks/figure_4
      - file: notebooks/table_1
      - file: notebooks/figure_5
      - file: notebooks/figure_6
      - file: notebooks/figure_7
      - file: notebooks/table_2
      - file: notebooks/table_3
      - file: notebooks/figure_8
      - file: notebooks/table_4
      - file: notebooks/engines
      - file: notebooks/seeds
      - file: notebooks/audit
  - caption: The paper's appendix
    chapters:
      - file: notebooks/figure_a1
      - file: notebooks/figure_a2
      - file: notebooks/table_a1
      - file: notebooks/figure_a3
      - file: notebooks/figure_a4
      - file: notebooks/figure_a5
  - caption: Beyond the paper
    chapters:
      - file: notebooks/cheated_grid
      - file: notebooks/certified
      - file: notebooks/prediction
      - file: proof
      - file: engine
      - file: notebooks/ablation
      - file: notebooks/speed
      - file: parts
      - file: notebooks/unsoda
      - file: notebooks/multimodal
      - file: notebooks/conductivity
      - file: notebooks/infiltration
      - file: notebooks/families
      - file: notebooks/texture
      - file: notebooks/deformable
      - file: notebooks/hysteresis
      - file: notebooks/stiffness
      - file: notebooks/laws
  - caption: Manual
    chapters:
      - file: notebooks/your_soil
      - file: manual/reading
      - file: manual/fitting
      - file: manual/report
      - file: manual/using
      - file: manual/export
      - file: manual/batch
      - file: manual/families
      - file: manual/pysr
      - file: manual/rerun
      - file: manual/searching
      - file: manual/shapes
      - file: notebooks/extending
      - file: manual/code
      - file: manual/fit_json
  - caption: Reference
    chapters:
      - file: manual/reference
      - file: reference/method
      - file: reference/paper
      - file: reference/search
      - file: reference/fitting
      - file: reference/curve
      - file: reference/families
      - file: reference/commands
      - file: cite
      - file: references
