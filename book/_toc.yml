format: jb-book
root: intro
parts:
  - caption: The MLE
    numbered: 1
    chapters:
      - file: chapters/01_one_event
      - file: chapters/02_bivariate_model
      - file: chapters/03_fenchel_conditions
      - file: chapters/04_computing
  - caption: Two smoother estimators
    numbered: 1
    chapters:
      - file: chapters/05_plug_in
      - file: chapters/06_smoothed_mle
  - caption: Simulation
    numbered: 1
    chapters:
      - file: chapters/07_simulation_study
      - file: chapters/08_rate_of_the_mle
  - caption: Data
    numbered: 1
    chapters:
      - file: chapters/09_cmv_and_mac
      - file: chapters/10_your_own_data
  - caption: Inference
    numbered: 1
    chapters:
      - file: chapters/11_confidence_intervals
      - file: chapters/12_association
      - file: chapters/13_means_and_groups
  - caption: Two wider models
    numbered: 1
    chapters:
      - file: chapters/14_covariates
      - file: chapters/15_mixtures
  - caption: Assignments
    chapters:
      - file: assignments/index
      - file: assignments/1_one_event
      - file: assignments/2_certificate
      - file: assignments/3_plug_in
      - file: assignments/4_real_data
      - file: assignments/project
  - caption: Appendices
    chapters:
      - file: appendix/notation
      - file: appendix/glossary
      - file: appendix/lecturers
      - file: appendix/files
      - file: appendix/surveys
      - file: appendix/smoothing
      - file: appendix/exact_times
      - file: appendix/defaults
      - file: appendix/preprint
      - file: appendix/reference
      - file: appendix/speed
      - file: appendix/bibliography
