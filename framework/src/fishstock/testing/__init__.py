"""Tools for testing a method: stocks with a known truth, hypothesis strategies, and the method contract.

The simulators need numpy alone. The rest needs hypothesis, which is imported at first use.
"""

from fishstock.testing.fish import Gear, SimulatedLengths, simulate_lengths
from fishstock.testing.simulator import Truth, simulate

__all__ = ["Gear", "SimulatedLengths", "Truth", "simulate", "simulate_lengths"]
