"""The path by which learners' copies of lesson 11 import the sampler's `Chain`."""

from secr_widgets.inference.bayes.chain import Chain

__all__ = ["Chain"]
