"""The paper's formulas at one point, for study: at a fixed precision, their cancellation, and term by term."""

from functools import partial
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ..errors import InputError
from ..results import Request

if TYPE_CHECKING:
    from ..model import Wishart


def checked_form(model: "Wishart", form: str) -> str:
    from ..unitary.forms import require_form

    if model.beta == 1:
        raise InputError("the closed forms are for beta=2")
    model._law()
    require_form(model._pair, form)
    return form


def unrescued(model: "Wishart", form: str, bits: int, request: Request, x: fmpq) -> Any:
    from ..unitary.forms import unrescued_density

    return request.convert(unrescued_density(model._pair, form, x, bits), proved=False)


def cancelled(model: "Wishart", form: str, request: Request, x: fmpq) -> float:
    from ..unitary.forms import cancelled_digits

    return cancelled_digits(model._pair, form, x, partial(model._law().ball, "pdf", x))


def term(model: "Wishart", index: int, method: str, request: Request, x: fmpq) -> Any:
    law = model._router.built("eigenvalue", method)
    return request.deliver(partial(law.term, x, index), law.proved)
