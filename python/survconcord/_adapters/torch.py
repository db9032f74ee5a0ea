"""torch, and so torchsurv: tensors may be on a GPU, carry a gradient, or come in a list."""

from typing import Any

import numpy as np

from .._errors import InputError

WEIBULL_PARAMETERS = (
    "If the two columns are a Weibull network's parameters, make curves of them first."
)


def risks(network: Any, X: Any) -> Any:
    """The one output of a Cox network, without dropout."""
    import torch

    like = next(network.parameters(), torch.zeros(0))
    modes = [(module, module.training) for module in network.modules()]
    try:
        with torch.no_grad():
            inputs = torch.tensor(np.array(detached(X), np.float64, order="C")).to(like)
            outputs = np.asarray(detached(network.eval()(inputs)))
    finally:
        for module, training in modes:
            module.training = training
    if outputs.size != len(inputs):
        raise InputError(
            f"A network must give one log hazard for each subject; got shape {outputs.shape}. It "
            "does not say what several outputs mean, so make curves of them, and pass those.",
            "estimator",
        )
    return outputs.ravel()


def detached(values: Any) -> Any:
    """``values`` with any tensors made readable by NumPy."""
    if hasattr(values, "detach"):
        values = values.detach().cpu()
        return values.float() if "bfloat" in str(values.dtype) else values
    if isinstance(values, list | tuple) and values and _holds_tensors(values[0]):
        return [_as_rows(detached(value)) for value in values]
    return values


def _holds_tensors(value: Any) -> bool:
    if isinstance(value, list | tuple) and value:
        return _holds_tensors(value[0])
    return hasattr(value, "detach")


def _as_rows(value: Any) -> Any:
    return value.numpy() if hasattr(value, "detach") else value
