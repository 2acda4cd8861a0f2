"""Keep JupyterLab's pop-up about news from covering the first lesson.

The pop-up appears even if the server has no `news_url`, and the usual ways to stop it write to the
user's settings. So the plugin is switched off in the page that this one server sends.
"""

from typing import Any

PLUGIN = "@jupyterlab/apputils-extension:announcements"


def switch_off(settings: dict[str, Any]) -> None:
    """Add the plugin to those that are disabled, given the `settings` of a server's web app."""
    earlier = settings.get("page_config_hook")

    def hook(handler: Any, page: dict[str, Any]) -> dict[str, Any]:
        if earlier:
            page = earlier(handler, page)
        return page | {"disabledExtensions": [*page.get("disabledExtensions", ()), PLUGIN]}

    settings["page_config_hook"] = hook
