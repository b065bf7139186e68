"""For ``panel serve dashboard``. A study file may follow ``--args``."""

import sys

from bokeh.io import curdoc

from probewave.dashboard.app.session import offered_study, show_page  # pyright: ignore[reportMissingImports]

show_page(curdoc(), offered_study(*sys.argv[1:2]))
