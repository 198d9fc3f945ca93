"""Which parameters matter: the estimators of each design, their tests, and the sentences about them."""
