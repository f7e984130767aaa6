"""The model of CMSY++ and BSM in NumPyro, for sampler_speed.py. It has the same parameters as ours."""

import os
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from fishstock.model import FloatArray
from fishstock_cmsypp.density import KNEE

# Idle threads would count against NumPyro's CPU time.
os.environ.setdefault("XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1")

import jax
import jax.numpy as jnp
from jax.scipy.stats import beta, gamma, norm
from numpyro.infer import NUTS

jax.config.update("jax_enable_x64", True)

WARM_UP = 500
DRAWS = 1000


def _log_depletion(data: Mapping[str, FloatArray], states: Any) -> Any:
    return data["log_ceiling"] - KNEE * jax.nn.softplus(-states / KNEE)


def log_posterior(data: Mapping[str, FloatArray], x: Mapping[str, Any]) -> Any:
    log_p = _log_depletion(data, x["states"])
    p, r, v, u = jnp.exp(log_p), jnp.exp(x["log_r"]), jnp.exp(x["log_v"]), jnp.exp(x["log_u"])
    taken = jnp.exp(data["log_catch"] + data["catch_sd"] * x["errors"] - x["log_k"])
    expected = jnp.maximum(p + r * p * (1 - p) * jnp.minimum(1, 4 * p) - taken, 0.01)
    k_mean = data["k_mean"] + data["correlation"] * data["k_sd"] / data["r_sd"] * (x["log_r"] - data["r_mean"])
    index = data["q_sd"] * x["q_score"] + x["log_k"] + log_p[data["index_year"].astype(int)]
    terms = [
        norm.logpdf(x["log_r"], data["r_mean"], data["r_sd"]),
        norm.logpdf(x["log_k"], k_mean, data["k_sd"] * np.sqrt(1 - data["correlation"] ** 2)),
        norm.logpdf(x["q_score"]),
        gamma.logpdf(1 / v, 4, scale=100) - x["log_v"],
        gamma.logpdf(1 / u, 2, scale=100) - x["log_u"],
        norm.logpdf(x["errors"]),
        norm.logpdf(log_p[0], data["start_mean"], jnp.sqrt(data["start_sd"] ** 2 + v)),
        norm.logpdf(log_p[1:], jnp.log(expected[:-1]), jnp.sqrt(v)),
        norm.logpdf(data["log_index"], index, jnp.sqrt(data["index_sd"] ** 2 + u)),
        beta.logpdf(p[data["range_year"].astype(int)], data["alpha"], data["beta"]),
        norm.logpdf(jnp.maximum(data["log_catch"] - np.log(0.9) - x["log_k"] - log_p, 0) / 0.02),
        norm.logpdf(jnp.maximum(np.log(0.011) - log_p, 0) / 0.01),
        jax.nn.log_sigmoid(-x["states"] / KNEE),
    ]
    return sum(jnp.sum(term) for term in terms)


def run_numpyro(
    data: Mapping[str, FloatArray], starts: list[dict[str, FloatArray]], dense: bool, seed: int
) -> tuple[dict[str, FloatArray], float, float]:
    """Return the draws (chain, draw), and the CPU seconds of warm-up and sampling, and of compiling."""
    kernel = NUTS(potential_fn=lambda x: -log_posterior(data, x), dense_mass=dense)

    def step(state: Any, _: None) -> tuple[Any, Any]:
        state = kernel.sample(state, (), {})
        return state, jnp.array([state.z["log_r"], state.z["log_k"], _log_depletion(data, state.z["states"])[-1]])

    def chain(key: Any, start: Any) -> Any:
        return jax.lax.scan(step, kernel.init(key, WARM_UP, start, (), {}), length=WARM_UP + DRAWS)[1][WARM_UP:]

    began = time.process_time()
    keys = list(jax.random.split(jax.random.key(seed), len(starts)))
    compiled = jax.jit(chain).lower(keys[0], starts[0]).compile()
    ready = time.process_time()
    draws = np.exp([np.asarray(compiled(key, start)) for key, start in zip(keys, starts, strict=True)])
    seconds = time.process_time() - ready
    return dict(zip(("r", "k", "depletion"), np.moveaxis(draws, 2, 0), strict=True)), seconds, ready - began
