"""Nnet-survival (Gensheimer and Narasimhan 2019), trained with PyTorch."""

from collections.abc import Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import expit
from sklearn.preprocessing import StandardScaler

from .._errors import InputError, require
from .._scalars import check_count
from .._stored import public
from .._types import Flags, Floats, Numbers
from ._base import DiscreteTimeModel


@public
class NnetSurvival(DiscreteTimeModel):
    """A ReLU network with one sigmoid output a period: the chance of surviving that period.

    Adam minimises the binary cross-entropy, summed over the periods in which a subject is at risk
    and averaged over subjects. Covariates are standardised with the training data's moments.

    Parameters
    ----------
    cuts
        The starts of the periods, from 0, as for ``discretize``. A censored subject counts for a
        period once past its midpoint. ``None`` makes a period of each distinct event time, which
        suits times that are discrete already.
    hidden_layer_sizes
        The number of units in each hidden layer.
    l2
        The loss gains ``l2`` times the sum of the squared weights of the hidden layers.
    learning_rate, batch_size, max_epochs
        Adam's step size, the subjects in a step, and the most passes over the data.
    patience
        Stop after this many epochs with no new lowest training loss. ``None`` never stops early.
    random_state
        Seeds the first weights and the batches.
    n_jobs
        PyTorch's threads during ``fit``. Small networks are fastest on one.

    Attributes
    ----------
    times_
        The grid of the predicted curves.
    loss_curve_
        The penalised training loss of each epoch.
    """

    def __init__(
        self,
        cuts: Numbers | None = None,
        *,
        hidden_layer_sizes: Sequence[int] = (16, 16),
        l2: float = 0.01,
        learning_rate: float = 0.01,
        batch_size: int = 128,
        max_epochs: int = 300,
        patience: int | None = 20,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int = 1,
    ) -> None:
        self.cuts = cuts
        self.hidden_layer_sizes = hidden_layer_sizes
        self.l2 = l2
        self.learning_rate = learning_rate
        self.batch_size = batch_size
        self.max_epochs = max_epochs
        self.patience = patience
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _fit_hazards(self, covariates: Floats, at_risk: Flags, failed: Flags, seed: int) -> None:
        self._check_parameters()
        torch = require("torch", "nnet")
        rng = np.random.default_rng(seed)
        self._scaler = StandardScaler().fit(covariates)
        sizes = [covariates.shape[1], *self.hidden_layer_sizes, at_risk.shape[1]]
        layers = [
            [torch.tensor(part, dtype=torch.float32, requires_grad=True) for part in layer]
            for layer in _initial_layers(sizes, rng)
        ]
        data = [
            torch.tensor(matrix, dtype=torch.float32)
            for matrix in (self._scaler.transform(covariates), at_risk, ~failed)
        ]
        threads = torch.get_num_threads()
        torch.set_num_threads(self.n_jobs)
        try:
            with torch.enable_grad():
                self.loss_curve_ = self._train(layers, data, rng)
        finally:
            torch.set_num_threads(threads)
        self._layers = [[part.detach().double().numpy() for part in layer] for layer in layers]

    def _train(self, layers: list[Any], data: list[Any], rng: np.random.Generator) -> list[float]:
        """Update ``layers`` in place and return the loss of each epoch."""
        torch = require("torch", "nnet")
        cross_entropy = torch.nn.functional.binary_cross_entropy_with_logits
        penalised = [weights for weights, _ in layers[:-1]]
        free = [layers[-1][0], *(bias for _, bias in layers)]
        # Adam's weight decay adds the penalty's gradient, more cheaply than autograd would.
        optimizer = torch.optim.Adam(
            [{"params": penalised, "weight_decay": 2 * self.l2}, {"params": free}],
            lr=self.learning_rate,
            fused=True,
        )
        n_subjects = len(data[0])
        losses: list[float] = []
        for epoch in range(self.max_epochs):
            order = torch.from_numpy(rng.permutation(n_subjects))
            batches = (matrix[order].split(int(self.batch_size)) for matrix in data)
            total = 0.0
            for inputs, at_risk, survived in zip(*batches, strict=True):
                loss = cross_entropy(_logits(layers, inputs), survived, at_risk, reduction="sum")
                optimizer.zero_grad()
                (loss / len(inputs)).backward()
                optimizer.step()
                total += loss.item()
            penalty = sum(weights.detach().square().sum().item() for weights in penalised)
            losses.append(total / n_subjects + self.l2 * penalty)
            if not np.isfinite(losses[-1]):
                raise InputError(
                    f"Training diverged in epoch {epoch + 1}; lower `learning_rate`.",
                    "learning_rate",
                )
            if self.patience is not None and epoch - np.argmin(losses) >= self.patience:
                break
        return losses

    def _predict_hazards(self, covariates: Floats) -> Floats:
        hazards: Floats = expit(-_logits(self._layers, self._scaler.transform(covariates)))
        return hazards

    def _check_parameters(self) -> None:
        if np.ndim(self.hidden_layer_sizes) != 1:
            raise InputError(
                "`hidden_layer_sizes` must hold a size for each layer, as in (16, 16); "
                f"got {self.hidden_layer_sizes!r}.",
                "hidden_layer_sizes",
            )
        for size in self.hidden_layer_sizes:
            check_count("hidden_layer_sizes", size)
        _check_rate("l2", self.l2, allow_zero=True)
        _check_rate("learning_rate", self.learning_rate, allow_zero=False)
        check_count("batch_size", self.batch_size)
        check_count("max_epochs", self.max_epochs)
        if self.patience is not None:
            check_count("patience", self.patience)


def _initial_layers(sizes: list[int], rng: np.random.Generator) -> list[tuple[Floats, Floats]]:
    """Glorot-uniform weights and zero biases, as in Keras, in which the model was published."""
    return [
        (rng.uniform(-1, 1, (n_in, n_out)) * np.sqrt(6 / (n_in + n_out)), np.zeros(n_out))
        for n_in, n_out in pairwise(sizes)
    ]


def _logits(layers: list[Any], inputs: Any) -> Any:
    """The log-odds of surviving each period, from tensors in training and from arrays after it."""
    for weights, bias in layers[:-1]:
        inputs = inputs @ weights + bias
        inputs = inputs * (inputs > 0)
    weights, bias = layers[-1]
    return inputs @ weights + bias


def _check_rate(name: str, value: object, *, allow_zero: bool) -> None:
    """Refuse anything but a finite positive number, or 0 where that has a meaning."""
    if not (isinstance(value, Real) and 0 <= float(value) < np.inf and (allow_zero or value != 0)):
        bound = "0 or more" if allow_zero else "above 0"
        raise InputError(f"`{name}` must be a finite number, {bound}; got {value!r}.", name)
