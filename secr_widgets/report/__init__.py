"""Written reports. Start with `writing`, which is what `fit.report` calls.

`tables` works out the figures, `sections` lays them out, `page` builds the HTML, `methods` words
the methods paragraph, and `r` repeats the fit in R.
"""
