"""The comparison of shown output refuses what is wrong, and its rewriting mends it."""

import pytest

from tests.shown_output import RANDOM_NOTE, matches, rewritten, shown_blocks, stale_blocks

PRINTED = "cart: 4 states\nStable up to 0.155549.\nshare 0.2 ≤ 1 + 8e-09\n120 checks hold\n"


@pytest.mark.parametrize(
    "shown",
    [
        PRINTED,
        PRINTED.replace("\n", " ", 1),
        "…\nStable up to 0.155548.\n…\n",
        "cart: 4 states\n…\n120 checks hold\n",
        "…\nshare 0.2 ≤ 1 + 7e-09\n…\n",
    ],
)
def test_an_excerpt_matches_but_for_spacing_and_last_digits(shown):
    assert matches(shown, PRINTED)


@pytest.mark.parametrize(
    "shown",
    [
        "",
        "…\n",
        "Stable up to 0.155549.\n…\n",
        "…\nStable up to 0.155549.\n",
        "cart: 4 states\n120 checks hold\n",
        "…\n120 checks hold\n…\ncart: 4 states\n…\n",
        "…\nUnstable up to 0.155549.\n…\n",
        "…\nStable up to 0.155546.\n…\n",
        "…\nStable up to -0.155549.\n…\n",
        "…\nshare 0.3 ≤ 1 + 8e-09\n…\n",
        "…\nshare 0.2 ≤ 1 + 8e-10\n…\n",
        "…\n121 checks hold\n",
    ],
)
def test_a_wrong_word_figure_order_or_unmarked_gap_does_not_match(shown):
    assert not matches(shown, PRINTED)


def page_with(shown, after=""):
    page = f"```bash\nrun\n```\n\nIt prints:\n\n```text\n{shown}```\n\n{after}\n"
    return page, [PRINTED]


def test_figures_are_free_only_where_the_page_says_so_and_words_never():
    other_figure = "…\nStable up to 0.9.\n…\n"
    assert stale_blocks(*page_with(other_figure))
    assert not stale_blocks(*page_with(other_figure, RANDOM_NOTE))
    assert stale_blocks(*page_with("…\nUnstable up to 0.9.\n…\n", RANDOM_NOTE))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", PRINTED),
        ("anything\n", PRINTED),
        ("…\nSafe up to 0.9.\n…\n", "…\nStable up to 0.155549.\n…\n"),
        ("cart: 2 states\n…\n3 checks hold\n", "cart: 4 states\n…\n120 checks hold\n"),
    ],
)
def test_rewriting_keeps_the_choice_of_lines(old, new):
    assert rewritten(*page_with(old)) == page_with(new)[0]


def test_each_block_is_held_to_its_own_sample_also_after_rewriting():
    page = page_with("")[0] * 2
    printed = ["a long first line\n", "second\n"]
    assert not stale_blocks(rewritten(page, printed), printed)
    assert len(stale_blocks(rewritten(page, printed), printed[::-1])) == 2


def test_output_with_no_sample_before_it_is_noticed():
    assert shown_blocks("```text\n1\n```\n\n```bash\necho 1\n```\n")[0].sample is None
