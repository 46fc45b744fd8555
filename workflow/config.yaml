# The study. docs/workflow.md explains every key; config.schema.yaml checks them.

seed: 0
trials: 50
limits: # for one fit
  cpu_seconds: 120
  memory_mb: 4000

# Named parameter sets. An experiment asks for one as method/variant.
variants:
  s-ident:
    as-written: { trim_by: contribution } # on `rms` noise: the paper's text, taken literally
    column-norms: { trim_by: contribution } # on `std` noise: one of the two readings undone
    discard-equal: { discard_equal: true } # the paper's prose, where its algorithm differs
    trim-0.05: { trim: 0.05 }
    trim-0.2: { trim: 0.2 }
    degree-8: { space_degree: 8 }
    degree-9: { space_degree: 9 }
    degree-10: { space_degree: 10 }
    degree-11: { space_degree: 11 }
    s2: { space_filter: maxpol }
    s3: { space_filter: maxpol, time_filter: maxpol }
    s4: { space_filter: sdd-window, time_filter: sdd-window }
    s5: { space_filter: sdd-accuracy, time_filter: sdd-accuracy }
    repeated: { strategy: repeated }
    adaptive: { strategy: adaptive }
  sindy-pde:
    residual-penalty: { penalty: residual }
    wide-windows: { window: 0.2 }
  robust-ident:
    wide-weight: { width: 9.9 }
  weak-ident:
    capped: { width_cap: 0.2 }
  weak-sindy:
    capped: { width_cap: 0.2 }
  ident:
    fewest: { slack: 0.05 }
  gp-ident:
    unsmoothed: { window: 0 }
  sgtr:
    differences: { derivatives: differences }
  stock-pysindy:
    strong: { form: strong }
    wide-boxes: { half_width: 0.1 }

# Settings per equation, from the paper's appendix. Fits that use them are marked as tuned.
tuned:
  sindy-pde:
    burgers: { threshold_step: 1.0 }
    kdv: { threshold_step: 4.0 }
    allen-cahn: { threshold_step: 0.5 }
    allen-cahn-paper: { threshold_step: 0.5 }

# `all` leaves these bundled files out, so that they join only the experiments that name them.
on_request:
  methods:
    [ident, mtee, gp-ident, wg-ident, sgtr, ensemble-sindy, stock-pysindy, deepmod, dlga, spider]
  noises: [rounded/32-levels] # nothing in it is random, and `rounded` is about as coarse
  equations:
    - wave
    - sine-gordon
    - beam
    - varying-burgers
    - varying-advection
    - varying-kuramoto-sivashinsky
    - radial-diffusion
    - heat-source
    - navier-stokes
    - two-solitons
    - allen-cahn-paper
    - drawn-s2
    - drawn-s4
    - drawn-s6
    - drawn-w2
    - drawn-w4
    - drawn-w6

# Each experiment is methods × dictionaries × equations × conventions × levels × trials.
# A fit that several experiments ask for is computed once.
experiments:
  table3:
    paper: true
    methods: [s-ident]
    equations: &general
      [harry-dym, thin-film, hamilton-jacobi, advection-linear, advection-squared, dsw]
    levels: &table3-levels
      harry-dym: [0, 0.01, 0.03, 0.05, 0.1]
      thin-film: [0, 0.01, 0.03]
      hamilton-jacobi: [0, 0.01, 0.03, 0.05, 0.1, 0.2]
      advection-linear: [0, 0.01, 0.03, 0.05, 0.1, 0.2]
      advection-squared: [0, 0.01, 0.03, 0.05, 0.1, 0.2]
      dsw: [0, 0.01, 0.03, 0.05, 0.1]
  comparison: # Figures 7 to 10
    paper: true
    methods: [all]
    except: [projected-ident, best-subset]
    dictionaries: [S, W]
    equations: &classical [burgers, kdv, allen-cahn-paper]
    levels: &sweep [0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
  degrees: # Figures 11 and 17
    paper: true
    methods: [s-ident, s-ident/degree-8, s-ident/degree-9, s-ident/degree-10, s-ident/degree-11]
    dictionaries: [S, W]
    equations: *classical
    levels: [0, 0.05, 0.1]
  filters: # Figure 12
    paper: true
    methods: [s-ident, s-ident/s2, s-ident/s3, s-ident/s4, s-ident/s5]
    equations: *classical
    levels: *sweep
  strategies: # Tables 4 and 5
    paper: true
    methods: &strategies [s-ident, s-ident/repeated, s-ident/adaptive]
    dictionaries: [S, W]
    equations: *classical
    levels: [0.01, 0.1]
  allen-cahn-printed: # those tables' third equation, with the coefficient that the paper prints
    methods: *strategies
    paper_start: true
    dictionaries: [S, W]
    equations: [allen-cahn]
    levels: [0.01, 0.1]
  allen-cahn-starts: # and from other starts, since the paper's is unknown
    methods: *strategies
    dictionaries: [S, W]
    equations: [allen-cahn-paper]
    levels: [0.01, 0.1]
    trials: 20
  readings-std:
    paper: true # shares its normal equations with Table 3, and so costs next to nothing
    methods:
      [s-ident, s-ident/column-norms, s-ident/discard-equal, s-ident/trim-0.05, s-ident/trim-0.2]
    equations: *general
    levels: *table3-levels
  readings-rms:
    methods: [s-ident, s-ident/as-written]
    paper_start: true
    equations: *general
    conventions: [rms]
    levels: *table3-levels
    trials: 20
  conventions: # on fields far from zero, where the three differ
    methods: [all, weak-ident/capped, weak-sindy/capped]
    except: [best-subset]
    dictionaries: [S, W]
    equations: [harry-dym, shallow-water, brusselator, keller-segel]
    conventions: [std, rms, centered]
    levels: [0.01, 0.03, 0.1]
    trials: 10
    caps:
      - &type-s-alone { methods: [projected-ident], dictionaries: [W], trials: 0 }
  projected:
    methods: [projected-ident]
    equations: [all]
    levels: [0, 0.1, 0.3]
    trials: 10
  projected-weak:
    methods: [projected-ident, weak-ident, weak-ident/capped, weak-sindy, weak-sindy/capped]
    dictionaries: [W]
    equations: &textbook [burgers, kdv, allen-cahn]
    levels: *sweep
  table2: # every method of Table 2 on the same trials
    methods:
      - all
      - weak-ident/capped
      - weak-sindy/capped
      - sgtr
      - sgtr/differences
      - ensemble-sindy
      - stock-pysindy
      - stock-pysindy/strong
      - stock-pysindy/wide-boxes
      - ident
      - ident/fewest
      - mtee
      - gp-ident
      - wg-ident
    dictionaries: [S, W]
    equations: *textbook
    levels: [0, 0.01, 0.1]
    trials: 5

  # The tracks. On them, a method with a GRID takes the settings in workflow/tuned/.
  leaderboard:
    track: classic
    methods: [all, deepmod, dlga, spider]
    dictionaries: [S, W]
    equations: [all]
    levels: [0, 0.01, 0.03, 0.1, 0.3, 1, 2]
    trials: 8
    forecasts: 2
    caps:
      - { equations: [hamilton-jacobi, advection-linear, advection-squared, dsw], trials: 4 }
      - { equations: [lambda-omega, burgers-2d, skew-diffusion], trials: 4 }
      - { equations: [dsw], methods: [sindy-pde], trials: 1 } # 20 CPU seconds a fit
      - { methods: [spider], trials: 2 }
      - &networks-once { methods: [deepmod, dlga], trials: 1 } # a CPU minute a fit
      - &networks-low-noise { methods: [deepmod, dlga], levels: [0, 0.03, 0.3, 1, 2], trials: 0 }
  drawn:
    track: drawn
    methods: [all, ensemble-sindy, stock-pysindy, deepmod, dlga, spider]
    dictionaries: [S, W]
    equations: [drawn-s2, drawn-s4, drawn-s6, drawn-w2, drawn-w4, drawn-w6]
    levels: [0.01, 0.05, 0.3, 1]
    trials: 15
    caps: [{ methods: [spider], trials: 5 }, *networks-once, *networks-low-noise]
  instrument:
    track: instrument
    methods: [all]
    dictionaries: [S, W]
    equations: [burgers, kdv, allen-cahn, kuramoto-sivashinsky, fisher-kpp, advection-diffusion]
    noises: [all]
    levels: usual
    trials: 4
  scarce:
    track: scarce
    methods: [all]
    dictionaries: [S, W]
    equations: [burgers, kdv, nagumo, swift-hohenberg]
    samplings: [16-frames, 32-sensors, 70%-missing, 5000-points, 1000-points]
    levels: [0.02, 0.2]
    trials: 5
  wider:
    track: wider
    methods: [all, sgtr, gp-ident, wg-ident]
    dictionaries: [S, W]
    equations:
      - wave
      - sine-gordon
      - beam
      - varying-burgers
      - varying-advection
      - varying-kuramoto-sivashinsky
      - radial-diffusion
      - heat-source
      - navier-stokes
      - two-solitons
    levels: [0, 0.02, 0.05]
    trials: 4
    caps: [*type-s-alone]

# `--config preset=NAME` lays one of these over the keys above.
presets:
  quick:
    trials: 2
    levels: [0, 0.01, 0.1]
    limits: { cpu_seconds: 20 }
    experiments:
      table3:
        trials: 1
        levels:
          hamilton-jacobi: [0.01]
          advection-linear: [0.01]
          advection-squared: [0.01]
          dsw: [0.01]
      comparison: { trials: 1 }
      degrees: { trials: 1 }
      filters: { trials: 1 }
      readings-std: { trials: 1, equations: [harry-dym, thin-film] }
      readings-rms: { trials: 1, equations: [harry-dym, thin-film] }
      allen-cahn-printed: { trials: 1, levels: [0.01] }
      allen-cahn-starts: { trials: 1, levels: [0.01] }
      conventions:
        trials: 1
        equations: [harry-dym]
        levels: [0.1]
        caps: &fewer-methods # most of a small job's time goes into starting it
          - { methods: [sindy-pde, robust-ident, weak-sindy, weak-ident, stock-pysindy], trials: 0 }
          - { methods: [best-subset], trials: 0 }
      projected: { trials: 1, equations: [burgers] }
      projected-weak: { trials: 1, equations: [burgers] }
      table2:
        trials: 1
        equations: [burgers]
        levels: [0.01]
        caps: [{ methods: [ident], trials: 0 }] # 10 CPU seconds a fit
      leaderboard:
        trials: 1
        forecasts: 1
        caps: # and not a list of equations, so that a dropped-in one still joins
          - { equations: [hamilton-jacobi, advection-linear, advection-squared, dsw], trials: 0 }
          - { equations: [lambda-omega, burgers-2d, skew-diffusion, harry-dym], trials: 0 }
          - { equations: [thin-film, kuramoto-sivashinsky, nls, fisher-kpp, nagumo], trials: 0 }
          - { equations: [porous-medium, advection-diffusion, modified-kdv, kawahara], trials: 0 }
          - { equations: [swift-hohenberg, kdv-burgers, shallow-water, brusselator], trials: 0 }
          - { equations: [keller-segel, benney, gray-scott, nonlinear-heat], trials: 0 }
          - { equations: [kdv, allen-cahn], trials: 0 }
      drawn: { trials: 1, equations: [drawn-w2], levels: [0.01], caps: *fewer-methods }
      scarce: { trials: 1, equations: [burgers], samplings: [16-frames], levels: [0.01] }
      instrument: { trials: 1, equations: [burgers], noises: [white, lagged, blurred] }
      wider: { trials: 1, equations: [wave, varying-burgers], levels: [0.01], caps: *fewer-methods }
