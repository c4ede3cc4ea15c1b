"""The approximations to the largest eigenvalue, against its exact law: their p-values where the true one is a level."""

import sys

import rivals

from dcw_exact import AccuracyError, Wishart

LEVELS = 0.5, 0.05, 0.001
MODELS = {
    "flat 5×10": (["1"] * 5, ["1"] * 10, 1),
    "flat 50×120": (["1"] * 50, ["1"] * 120, 1),
    "flat 200×500": (["1"] * 200, ["1"] * 500, 1),
    "3×4, mild correlation": (["1", "1.2", "1.5"], ["0.6", "1", "1.3", "1.7"], 1),
    "5×6, the paper's": (*rivals.PAPER, 1),
    "10×100, one side flat": (rivals.spectra(10, 100)[0], ["1"] * 100, 1),
    "30×60, two levels": (["1"] * 15 + ["2"] * 15, ["1"] * 60, 1),
    "30×100, a spike of 4": (["1"] * 29 + ["4"], ["1"] * 100, 1),
    "flat 50×120, complex": (["1"] * 50, ["1"] * 120, 2),
    "16×32, complex": (*rivals.spectra(16, 32), 2),
}


def main() -> int:
    print("| model |", *(f"{kind} at {level} |" for kind in ("count", "Tracy–Widom") for level in LEVELS))
    print("|---" * (1 + 2 * len(LEVELS)) + "|")
    least = 1.0
    for name, sides in MODELS.items():
        largest = Wishart(*sides).largest
        points = largest.isf(LEVELS)
        counts = largest.approximate("count").sf(points) / LEVELS
        try:
            others = [f"{ratio:.3g}" for ratio in largest.approximate("tracy-widom").sf(points) / LEVELS]
        except AccuracyError:
            others = ["refused"] * len(LEVELS)
        print(f"| {name} |", *(f"{cell} |" for cell in (*(f"{ratio:.5f}" for ratio in counts), *others)), flush=True)
        least = min(least, counts.min())
    return int(least < 1 - 1e-9)


if __name__ == "__main__":
    sys.exit(main())
