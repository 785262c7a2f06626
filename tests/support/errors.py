"""Data drawn from the errors that `adaptive` assumes, as the manual states them."""

import numpy as np


def drawn_errors(exact, stated, rng):
    """The values of an exact curve, as they might be measured with this stated error."""
    errors, position = exact.data_kind.errors, np.log(exact.frequency)
    distance = np.abs(position[:, None] - position)
    growth = np.sqrt(np.outer(*[1 + errors.corner / exact.frequency] * 2))
    lag = 3**0.5 * distance / errors.smooth_length
    smooth = errors.level**2 + errors.smooth**2 * growth * (1 + lag) * np.exp(-lag)
    brief = 0.8 * np.exp(-distance / errors.rough_length) + 0.2 * (distance == 0)
    rough = errors.rough**2 * growth * brief + stated**2 * (brief if errors.blur else distance == 0)
    of_smooth, of_rough = np.linspace(-1.2, 1.2, 7), np.linspace(0, 2, 6)
    chances = (
        np.exp(-0.5 * (of_smooth / errors.smooth_spread) ** 2),
        np.exp(-of_rough / errors.rough_spread),
    )
    a, b = (
        rng.choice(v, p=p / p.sum()) for v, p in zip((of_smooth, of_rough), chances, strict=True)
    )
    weights, logs = np.exp(-0.5 * (distance / errors.blur_length) ** 2), np.log(exact.value)
    detail = logs - weights @ logs / weights.sum(axis=1)
    mean = logs - rng.normal(errors.blur, errors.blur_spread) * detail
    return np.exp(rng.multivariate_normal(mean, np.exp(2 * a) * smooth + np.exp(2 * b) * rough))
