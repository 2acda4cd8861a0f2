"""Check every page's links, and then open the pages in Chromium."""

import sys
import time
from itertools import chain
from pathlib import Path

from site_check.links import broken_links
from site_check.pages import browser_problems

started = time.monotonic()
site = Path(sys.argv[1]).resolve()
problems = 0
for problem in chain(broken_links(site), browser_problems(site)):
    print(problem, flush=True)
    problems += 1
print(f"Checked the site in {time.monotonic() - started:.0f} s. Problems: {problems}")
sys.exit(bool(problems))
