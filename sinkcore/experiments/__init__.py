"""The experiments of Xu and Chen, and of Fukunaga and Kasai, for pages, tests and benchmarks."""
