"""A lesson's page, as headless Chromium shows it."""

import lqcheck
from tests.lqcheck.pages.test_browser import browser, pytestmark, visit  # noqa: F401


def test_a_lessons_picture_moves_and_its_steps_unfold(visit, tmp_path):  # noqa: F811
    path = tmp_path / "lesson.html"
    path.write_text(lqcheck.explain("theorem-2").to_html(), encoding="utf-8")
    page = visit(path)
    before = page.locator(".lq-curve").first.get_attribute("d")
    page.press(".lq-knob input", "End")
    # The gain is −2, so with b = 1 − 1.3 the loop is 0.6.
    assert "the true loop is 0.6, so X grows" in page.inner_text(".lq-reading")
    assert page.get_attribute(".lq-knob input", "aria-valuetext") == "1.3"
    assert page.locator(".lq-curve").first.get_attribute("d") != before

    page.clock.install()
    page.click(".lq-knob button")
    assert (page.inner_text(".lq-setting"), page.inner_text(".lq-knob button")) != ("1.3", "Play")
    page.clock.run_for(7000)
    assert (page.inner_text(".lq-setting"), page.inner_text(".lq-knob button")) == ("1.3", "Play")

    assert not page.is_visible("[id='step-1.5']")
    page.click("#move-1 summary")
    assert page.is_visible("[id='step-1.5']")
