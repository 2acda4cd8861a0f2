"""Check every page's links, and then open the pages in Chromium."""

import sys
import time
from pathlib import Path

from site_check.links import broken_links
from site_check.pages import browser_problems

started = time.monotonic()
site = Path(sys.argv[1]).resolve()
problems = broken_links(site) + browser_problems(site)
for problem in problems:
    print(problem)
print(f"Checked the site in {time.monotonic() - started:.0f} s. Problems: {len(problems)}")
sys.exit(bool(problems))
