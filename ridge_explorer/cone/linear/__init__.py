"""The quadratic model of the cone's problem, and its solution in O(N)."""
