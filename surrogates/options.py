"""The surrogates' choices, apart so that a study can be checked without importing scikit-learn."""

# Whether there are squares, and products of pairs.
TERMS = {"linear": (False, False), "interactions": (False, True), "squares": (True, False), "quadratic": (True, True)}
KERNEL_CHOICES = ("auto", "matern", "matern-3/2", "squared-exponential")
TRENDS = ("constant", "linear", "quadratic")
MOST_DEGREE = 20
