"""The model of CMSY++ and BSM in JAGS, for sampler_speed.py."""

import os
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from fishstock.model import FloatArray

# JAGS updates one node at a time, so the nodes are ln(rk) and ln(qk), which are less correlated than ln k and ln q.
# An observed 0 from dnorm(x, 1) adds -x²/2, and an observed 1 from dbern(p) adds ln p.
MODEL = """
model {
  log_r ~ dnorm(r_mean, 1 / r_sd^2)
  log_rk ~ dnorm(log_r + k_mean + correlation * k_sd / r_sd * (log_r - r_mean), 1 / (k_sd^2 * (1 - correlation^2)))
  log_k <- log_rk - log_r
  log_qk ~ dnorm(log_k, 1 / q_sd^2)
  r <- exp(log_r)
  k <- exp(log_k)
  process_precision ~ dgamma(4, 0.01)
  extra_precision ~ dgamma(2, 0.01)
  index_precision <- 1 / (index_sd^2 + 1 / extra_precision)

  log_p[1] ~ dnorm(start_mean, 1 / (start_sd^2 + 1 / process_precision))
  for (t in 1:(length(log_catch) - 1)) {
    true_catch[t] ~ dlnorm(log_catch[t], 1 / catch_sd^2)
    expected[t] <- p[t] + r * p[t] * (1 - p[t]) * min(1, 4 * p[t]) - true_catch[t] / k
    log_p[t + 1] ~ dnorm(log(max(expected[t], 0.01)), process_precision)
  }
  for (t in 1:length(log_catch)) {
    p[t] <- exp(log_p[t])
    above[t] ~ dinterval(log_p[t], log_ceiling[t])
    overharvest[t] ~ dnorm(max(log_catch[t] - log(0.9) - log_k - log_p[t], 0) / 0.02, 1)
    collapse[t] ~ dnorm(max(log(0.011) - log_p[t], 0) / 0.01, 1)
  }
  for (i in 1:length(log_index)) {
    log_index[i] ~ dnorm(log_qk + log_p[index_year[i]], index_precision)
  }
  for (i in 1:length(range_year)) {
    in_range[i] ~ dbern(min(p[range_year[i]], 1)^(alpha[i] - 1) * max(1 - p[range_year[i]], 0)^(beta[i] - 1))
  }
  depletion <- p[length(log_catch)]
}
"""
NAMES = ("r", "k", "depletion")
THIN = 10
WARM_UP_SHARE = 0.1


def run_jags(
    data: Mapping[str, FloatArray], starts: list[dict[str, FloatArray]], iterations: int, seed: int
) -> tuple[dict[str, FloatArray], float, float]:
    """Return the draws (chain, draw), and the CPU seconds of warm-up and sampling, and of compiling."""
    zeros = np.zeros_like(data["log_catch"])
    tricks = {"above": zeros, "overharvest": zeros, "collapse": zeros, "in_range": np.ones_like(data["alpha"])}
    places = {name: data[name] + 1 for name in ("index_year", "range_year")}
    chains = range(1, len(starts) + 1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(MODEL, encoding="utf-8")
        (folder / "data.R").write_text(_dump({**data, **tricks, **places}), encoding="utf-8")
        for chain, start in zip(chains, starts, strict=True):
            nodes = {
                "log_r": start["log_r"],
                "log_rk": start["log_r"] + start["log_k"],
                "log_qk": start["log_k"] + data["q_sd"] * start["q_score"],
                "log_p": start["states"] + data["log_ceiling"],
            }
            generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {100 * seed + chain}\n'
            (folder / f"start{chain}.R").write_text(_dump(nodes) + generator, encoding="utf-8")
        setup = ["model in model.bug", "data in data.R", f"compile, nchains({len(starts)})"]
        setup += [*(f"parameters in start{chain}.R, chain({chain})" for chain in chains), "initialize"]
        sampling = [f"update {int(WARM_UP_SHARE * iterations)}", *(f"monitor {node}, thin({THIN})" for node in NAMES)]
        compiling = _seconds(folder, setup)
        seconds = _seconds(folder, [*setup, *sampling, f"update {iterations}", "coda *"]) - compiling
        order = (folder / "CODAindex.txt").read_text(encoding="utf-8").split()[::3]
        values = np.array([np.loadtxt(folder / f"CODAchain{chain}.txt")[:, 1] for chain in chains])
    return dict(zip(order, np.split(values, len(order), axis=1), strict=True)), seconds, compiling


def _dump(values: Mapping[str, FloatArray]) -> str:
    return "".join(f'"{name}" <- c({", ".join(map(str, np.ravel(one)))})\n' for name, one in values.items())


def _seconds(folder: Path, commands: list[str]) -> float:
    (folder / "script").write_text("\n".join([*commands, "exit\n"]), encoding="utf-8")
    before = os.times()
    done = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, encoding="utf-8", check=False)
    after = os.times()
    if done.returncode or "error" in (done.stdout + done.stderr).lower():
        raise SystemExit(f"JAGS failed:\n{done.stdout}{done.stderr}")
    return after.children_user + after.children_system - before.children_user - before.children_system
