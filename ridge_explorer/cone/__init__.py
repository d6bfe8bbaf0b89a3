"""The paper's model: a fan of rigid sectors, its energy and constraints, and its solvers."""
