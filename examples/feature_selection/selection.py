"""Which of the wine data's 13 features a nearest-neighbour classifier should use."""

from sklearn.datasets import load_wine
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier

FEATURES, CLASSES = load_wine(return_X_y=True)


def error_rate(x, price):
    """`x` has 1 for each feature that is used. Using them all adds `price` to the cross-validated error."""
    if not x.any():
        return 1.0
    accuracy = cross_val_score(KNeighborsClassifier(), FEATURES[:, x == 1], CLASSES, cv=3).mean()
    return 1 - accuracy + price * x.mean()
