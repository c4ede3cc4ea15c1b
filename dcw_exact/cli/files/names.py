"""What the name of a column or a variable says about its numbers."""

import re

# Each quantity, and the name of its argument.
ARGUMENTS = {
    **dict.fromkeys(("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"), "x"),
    **{"ppf": "q", "isf": "q", "capacity": "snr"},
}
ARGUMENT_NAMES = ("x", "q", "snr", "snr_db")
OPTIONS = ("lam", "gamma", "data", *ARGUMENT_NAMES)
VALUES = ("eigenvalue", "eigenvalues", "value", "values")
WEIGHTS = ("mult", "multiplicity", "multiplicities", "count", "counts")
REMARKS = ("note", "notes", "remark", "remarks", "comment", "label", "name", "type", "group", "status")
# These name row labels. A letter does so only above 0, 1, 2, ... or 1, 2, 3, ...
INDEX = re.compile(r"index|idx|id|n[or]\.?|#|row|rank|unnamed.*")
INDEX_LETTERS = ("i", "j", "k", "n")
_SYNONYMS = {"lambda": "lam", "λ": "lam", "γ": "gamma", "density": "pdf", "snr-db": "snr_db"}
# A unit that is not a mere name for the scale of the numbers.
_RESCALING = re.compile(r"[(\[] *(?:in )?(?:dB[mW]?|%|[x×*] ?1[0e][\d^+-]*) *[)\]]")


def meaning(name: str) -> str:
    """Without case, and without a unit or an argument in brackets: `PDF(x)` means pdf."""
    bare, *unit = (part.strip(' :"\\$)]') for part in re.split(r"[(\[]", name.lower(), maxsplit=1))
    return "snr_db" if (bare, unit) == ("snr", ["db"]) else _SYNONYMS.get(bare, bare)


def is_known(name: str) -> bool:
    meant = meaning(name)
    return meant in (*OPTIONS, *ARGUMENTS, *VALUES, *INDEX_LETTERS) or bool(INDEX.fullmatch(meant))


def is_rescaled(name: str) -> bool:
    return bool(_RESCALING.search(name))
