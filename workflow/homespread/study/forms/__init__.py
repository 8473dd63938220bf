"""The forms that a model's parts can take, such as its serial interval or its community risk.

A form is one object that holds all that is particular to it: its keys, parameters, default
priors, kernel, label, equation and sentence. A form's kernel is plain Python on arrays. The
models compile it, so reading a study file never imports numba.
"""
