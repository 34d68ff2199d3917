"""One folder per model. Each defines `MODEL`, a `base.Model`, and imports no other model."""
