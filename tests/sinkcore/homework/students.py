"""Sinkhorn as students write it. `written` changes a few characters of a right one."""

import numpy as np

SCALING = """
def mine(cost, a, b, eps):
    K = np.exp(-cost / eps)
    v = np.ones(len(b))
    while True:
        u = a / (K @ v)
        v = b / (K.T @ u)
        yield eps * np.log(u), eps * np.log(v)
"""
LOGS = """
def mine(cost, a, b, eps):
    f, g = np.zeros(len(a)), np.zeros(len(b))
    while True:
        f = eps * np.log(a) - eps * lse((g[None, :] - cost) / eps, axis=1)
        g = eps * np.log(b) - eps * lse((f[:, None] - cost) / eps, axis=0)
        yield f, g
"""
RELAXED = """
def mine(cost, a, b, eps, tau_a=np.inf, tau_b=np.inf):
    g = np.zeros(len(b))
    while True:
        f = eps * (np.log(a) - lse((g[None, :] - cost) / eps, axis=1)) / (1 + eps / tau_a)
        g = eps * (np.log(b) - lse((f[:, None] - cost) / eps, axis=0)) / (1 + eps / tau_b)
        yield f, g
"""


def written(source, *changes):
    """The function, with each old text replaced by the new one that follows it."""
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in source
        source = source.replace(old, new)
    names = {"np": np, "lse": np.logaddexp.reduce}
    exec(source, names)
    return names["mine"]
