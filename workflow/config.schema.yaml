$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [seed, trials, limits, experiments]
properties:
  seed: { type: integer, minimum: 0, maximum: 4294967295 }
  trials: &trials { type: integer, minimum: 1, maximum: 10000 }
  limits:
    type: object
    additionalProperties: false
    required: [cpu_seconds, memory_mb]
    properties:
      cpu_seconds: { type: number, exclusiveMinimum: 0 }
      memory_mb: { type: integer, minimum: 100 }
  variants: &parameters # by method, then by variant or equation
    type: object
    additionalProperties:
      type: object
      propertyNames: { type: string, pattern: "^[a-z0-9][a-z0-9.-]*$", not: { const: default } }
      additionalProperties: { type: object }
  tuned: *parameters

  # A subset of the study.
  methods: &names { type: array, minItems: 1, items: { type: string } }
  equations: *names
  only: *names
  levels: &levels { type: array, minItems: 1, items: { type: number, minimum: 0, maximum: 10 } }

  # Fit only these methods anew, and what these experiments lack; keep all other published rows.
  refit: { type: array, items: { type: string } }
  missing: *names

  on_request:
    type: object
    additionalProperties: false
    properties:
      methods: { type: array, items: { type: string } }
      equations: { type: array, items: { type: string } }
      noises: { type: array, items: { type: string } }

  experiments:
    type: object
    propertyNames: { type: string, pattern: "^[a-z0-9][a-z0-9-]*$" }
    additionalProperties:
      type: object
      additionalProperties: false
      required: [methods, equations, levels]
      properties:
        paper: { type: boolean }
        paper_start: { type: boolean }
        track: { type: string, pattern: "^[a-z0-9][a-z0-9-]*$" }
        methods: *names
        except: *names
        equations: *names
        dictionaries: &kinds { type: array, minItems: 1, items: { enum: [S, W] } }
        conventions: { type: array, minItems: 1, items: { enum: [rms, std, centered] } }
        noises: *names
        samplings: *names
        forecasts: { type: integer, minimum: 0 }
        levels:
          if: { type: object }
          then: { additionalProperties: *levels }
          else: { if: { type: string }, then: { const: usual }, else: *levels }
        trials: *trials
        caps:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [trials]
            properties:
              methods: *names
              equations: *names
              dictionaries: *kinds
              levels: *levels
              trials: { type: integer, minimum: 0 }

  preset: { type: string }
  presets: { type: object, additionalProperties: { type: object } }
