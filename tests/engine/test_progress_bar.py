from types import SimpleNamespace

import IPython
import IPython.display

from secr_widgets.engine.common import progress


def test_in_a_kernel_a_bar_keeps_to_one_display_and_empties_it(monkeypatch, capsys):
    lines, displays = [], []

    def update(bundle, **_):
        lines.append(bundle["text/plain"])

    def display(bundle, **_):
        update(bundle)
        displays.append(SimpleNamespace(update=update))
        return displays[-1]

    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr(IPython.display, "display", display)
    monkeypatch.setattr(progress, "AFTER_SECONDS", 0)
    with progress.progress_bar("Fitting", "models", 3) as bar:
        bar.update(2)
        bar.refresh()
        assert "67%" in lines[-1]
    assert (len(displays), lines[-1], capsys.readouterr().out) == (1, "", "")
