"""The Relaxation page: the experiments of Fukunaga and Kasai (arXiv:2205.13846)."""
