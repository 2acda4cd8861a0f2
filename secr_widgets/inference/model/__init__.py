"""What is to be estimated: from the arguments of `fit` to design matrices, as in a GLM.

Read `specification.py` and `coefficients.py` first; `building.py` makes the second from the first.

- `formulas` reads the text of a formula, `names` and `variables` find what its names refer to,
  and `terms` and `predictors` turn it into the columns of a design matrix.
- `design_data` holds the values of those variables, and `exposure` reduces the capture histories
  to the sufficient statistics that the fast likelihood needs.
- `matrices` has the finished design matrices of one stratum (one session, or one group in it).
"""
