"""The Race page: the experiments of Xu and Chen (arXiv:2605.30267)."""
