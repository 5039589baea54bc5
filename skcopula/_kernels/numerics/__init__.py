"""Vector arithmetic, linear algebra, quadrature and optimisation."""
