"""Genotypes, and what a laboratory reads of them when alleles can drop out."""

import numpy as np

from secr_widgets.engine.common.arrays import IntArray

MOST_LOCI, MOST_ALLELES, MOST_REPEATS = 30, 26, 10


def true_genotypes(mother: IntArray, loci: int, alleles: int, rng: np.random.Generator) -> IntArray:
    """Two alleles at each locus, as an array of (loci, animals, 2). All alleles are equally common.

    `mother` is each animal's mother, or -1. A young animal has one of its mother's two alleles.
    The loci are drawn in turn, so asking for more of them leaves the first ones as they were.
    """
    chance = rng.random((loci, len(mother), 2))
    genes = (alleles * chance).astype(np.intp)
    young = np.flatnonzero(mother >= 0)
    first, second = genes[:, mother[young], 0], genes[:, mother[young], 1]
    genes[:, young, 0] = np.where(chance[:, young, 0] < 0.5, first, second)
    return genes


def read_genotypes(
    genes: IntArray, dropout: float, repeats: int, rng: np.random.Generator
) -> list[str]:
    """What is read from each sample, such as "ab cc". `genes` is (loci, samples, 2).

    In each repeat, a locus loses one of its alleles with probability `dropout`. An allele counts
    if any repeat shows it. A locus that shows only one is taken to have two copies of that one.
    """
    seen = np.zeros(genes.shape, dtype=bool)
    for seed in rng.integers(2**62, size=repeats):
        fails, which = np.random.default_rng(seed).random((*genes.shape[:2], 2)).transpose(2, 0, 1)
        seen |= ~((fails < dropout)[..., None] & np.stack([which < 0.5, which >= 0.5], axis=-1))
    read = np.sort(np.where(seen, genes, genes[..., ::-1]), kind="stable") + ord("a")
    return [" ".join(chr(a) + chr(b) for a, b in one) for one in read.transpose(1, 0, 2).tolist()]
