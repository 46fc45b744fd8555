"""The numerics of the best-subset baseline: a denoised weak form, and a beam search."""
