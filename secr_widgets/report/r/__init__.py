"""The R script that repeats a report with secr. Start with `script`.

`data` writes the files and the R that reads them, `model` spells the call to secr.fit, and
`results` prints the report's figures. `spelling` gives everything a name that R can read.
`design` writes the separate script that the Designer shows for a planned survey.
"""
