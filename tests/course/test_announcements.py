from secr_widgets.course.announcements import PLUGIN, switch_off


def test_the_users_own_hook_and_disabled_plugins_are_kept():
    settings = {"page_config_hook": lambda handler, page: page | {"theirs": handler}}
    switch_off(settings)
    page = {"disabledExtensions": ["other"]}
    sent = settings["page_config_hook"]("handler", page)
    assert sent == {"disabledExtensions": ["other", PLUGIN], "theirs": "handler"}
    assert page == {"disabledExtensions": ["other"]}
